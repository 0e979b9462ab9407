//! This file describes Bristol's models as its files know them: their names, their folders, and what each slot of a
//! memory holds.
//!
//! A line of a map is a slot, its control's name, and its highest step, or `-` for a knob from 0 to 1.

use crate::text;

/// Bristol lists these models, but calls them unfinished.
pub(crate) const UNFINISHED: &[&str] = &["ms20", "cs80", "melbourne", "granular", "aks", "mixer"];

#[derive(Debug)]
pub(crate) struct MemoryFormat {
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    /// The model's memories lie in this folder, and their file names begin with the same word.
    pub folder: &'static str,
    /// The first tag is what Bristol writes for this model. The others are those of relatives whose memories it
    /// plays.
    pub tags: &'static [&'static str],
    /// Bristol writes this many slots, which may be more than the map names.
    pub slot_count: usize,
    map: &'static str,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    pub index: usize,
    pub name: &'static str,
    /// This is the highest step of a switch, or `None` for a knob.
    pub top: Option<u16>,
}

macro_rules! formats {
    ($($name:literal $aliases:tt $folder:literal $tags:tt $count:literal $map:literal;)*) => {
        &[$(MemoryFormat {
            name: $name,
            aliases: &$aliases,
            folder: $folder,
            tags: &$tags,
            slot_count: $count,
            map: include_str!(concat!("maps/", $map, ".tsv")),
        }),*]
    };
}

pub(crate) const FORMATS: &[MemoryFormat] = formats! {
    "mini" ["minimoog"] "mini" ["mini"] 42 "mini";
    "explorer" [] "explorer" ["explorer", "voyager"] 56 "explorer";
    "voyager" [] "explorer" ["explorer", "voyager"] 56 "explorer";
    "memory" ["memorymoog"] "memoryMoog" ["memoryMoog"] 93 "memory";
    "sonic6" [] "sonic6" ["sonic6", "mini"] 59 "sonic6";
    "mg1" ["realistic"] "realistic" ["realistic"] 28 "mg1";
    "prophet" ["prophet5", "pro5"] "prophet" ["prophet", "prophet52", "prophet10"] 47 "prophet";
    "pro52" ["prophet52"] "prophet52" ["prophet52", "prophet", "prophet10"] 51 "pro52";
    "pro10" ["prophet10"] "prophet" ["prophet", "prophet10"] 48 "pro10";
    "pro1" ["proone"] "pro1" ["pro1"] 52 "pro1";
    "obx" [] "obx" ["obx"] 43 "obx";
    "obxa" [] "obxa" ["obxa"] 142 "obxa";
    "axxe" [] "axxe" ["axxe"] 30 "axxe";
    "odyssey" [] "odyssey" ["odyssey"] 61 "odyssey";
    "arp2600" ["2600"] "arp2600" ["arp2600"] 122 "arp2600";
    "polysix" ["poly", "poly6"] "poly" ["poly"] 33 "polysix";
    "monopoly" [] "monopoly" ["mono", "monopoly"] 56 "monopoly";
    "poly800" [] "poly800" ["poly800"] 89 "poly800";
    "juno" [] "juno" ["juno"] 39 "juno";
    "jupiter" ["jupiter8"] "jupiter8" ["jupiter8"] 101 "jupiter";
    "bitone" [] "bitone" ["bitone", "bit99", "bit100"] 200 "bitone";
    "bit99" [] "bit99" ["bit99", "bitone", "bit100"] 200 "bitone";
    "bit100" [] "bit100" ["bit100", "bitone", "bit99"] 200 "bitone";
    "stratus" [] "stratus" ["stratus", "trilogy"] 70 "trilogy";
    "trilogy" [] "trilogy" ["trilogy", "stratus"] 70 "trilogy";
    "bme700" [] "BME700" ["BME700"] 75 "bme700";
    "dx" [] "dx" ["dx", "rhodes"] 149 "dx";
    "rhodes" [] "rhodes" ["rhodes", "dx"] 149 "rhodes";
    "rhodesbass" [] "rhodes" ["rhodes", "dx"] 149 "rhodes";
    "solina" [] "solina" ["solina"] 33 "solina";
    "roadrunner" [] "roadrunner" ["roadrunner"] 28 "roadrunner";
    "vox" [] "vox" ["vox"] 11 "vox";
    "voxM2" [] "voxM2" ["voxM2"] 37 "voxm2";
    "b3" ["hammondB3"] "hammondB3" ["hammondB3", "hammond"] 77 "b3";
    "hammond" [] "hammondB3" ["hammondB3", "hammond"] 77 "b3";
    "sidney" ["sid"] "sidney" ["sidney"] 118 "sidney";
    "bm" ["bassmaker"] "bassmaker" ["bassmaker"] 532 "bm";
};

impl MemoryFormat {
    pub fn named(name: &str) -> Option<&'static Self> {
        let name = text::fold(name);
        let is_it = |known: &&str| known.eq_ignore_ascii_case(&name);
        FORMATS.iter().find(|format| is_it(&format.name) || format.aliases.iter().any(is_it))
    }

    pub fn slots(&self) -> impl Iterator<Item = Slot> {
        self.map.lines().map(|line| {
            let mut fields = line.split('\t');
            let mut next = || fields.next().expect("a map has three columns");
            Slot {
                index: next().parse().expect("a slot is a number"),
                name: next(),
                top: next().parse().ok(),
            }
        })
    }

    /// Returns why a memory with this tag is not for this model, if it is not. Several of Bristol's models write no
    /// tag.
    pub fn objection(&self, tag: &str) -> Option<String> {
        let is_it = |known: &str| known.eq_ignore_ascii_case(tag);
        let is_called = |format: &Self| is_it(format.tags[0]) || is_it(format.name);
        if tag.is_empty() || is_called(self) || self.tags.iter().any(|known| is_it(known)) {
            return None;
        }
        Some(match FORMATS.iter().find(|format| is_called(format)) {
            Some(Self { name, .. }) => {
                format!("a memory of {name}, not of {}; play it with -i synth:{name}", self.name)
            }
            None => format!("not a memory of {}: it is marked '{tag}'", self.name),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_map_is_in_order_and_fits_its_memory() {
        for format in FORMATS {
            let indices: Vec<_> = format.slots().map(|slot| slot.index).chain([format.slot_count]).collect();
            assert!(indices.is_sorted_by(|a, b| a < b), "{}", format.name);
        }
    }
}
