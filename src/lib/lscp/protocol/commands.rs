//! This table has every command, with its pattern and what it does. The parser, the completion and the help all read
//! it.
//!
//! In a pattern, `A|B` is either word, `[ ]` is optional, and `<name>` is an argument whose kind follows from its
//! name.

macro_rules! commands {
    ($($area:ident($kind:ident) { $($op:ident: $($pattern:literal)|+ => $help:literal;)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Op { $($area($kind)),* }

        $(#[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum $kind { $($op),* })*

        pub(super) const ENTRIES: &[CommandSpec] =
            &[$($(CommandSpec { op: Op::$area($kind::$op), patterns: &[$($pattern),+], help: $help },)*)*];
    };
}

pub(super) struct CommandSpec {
    pub op: Op,
    pub patterns: &'static [&'static str],
    pub help: &'static str,
}

commands! {
    Connection(ConnectionOp) {
        Subscribe: "SUBSCRIBE <event>" => "Sends this connection every such event.";
        Unsubscribe: "UNSUBSCRIBE <event>" => "Ends a subscription.";
        Echo: "SET ECHO <on>" => "Repeats each line before its reply.";
        Interact: "SET SHELL INTERACT <on>" => "Answers each keystroke with the state of the line.";
        AutoCorrect: "SET SHELL AUTO_CORRECT <on>" => "While interactive, corrects letter case and underscores.";
        Doc: "SET SHELL DOC <on>" => "While interactive, sends the help of the command being typed.";
        Quit: "QUIT" => "Closes this connection.";
    }
    Global(GlobalOp) {
        ServerInfo: "GET SERVER INFO" => "The server's name and versions.";
        Reset: "RESET" => "Removes all channels, devices, maps and effect instances.";
        Volume: "GET VOLUME" => "The master volume, as a factor.";
        SetVolume: "SET VOLUME <volume>" => "Sets the master volume, as a factor.";
        Voices: "GET VOICES" => "The most voices of a sampler channel.";
        SetVoices: "SET VOICES <count>" => "Limits the voices of each sampler channel.";
        Streams: "GET STREAMS" => "The most disk streams of a sampler channel.";
        SetStreams: "SET STREAMS <count>" => "Limits the disk streams of each sampler channel.";
        TotalVoices: "GET TOTAL_VOICE_COUNT" => "How many voices sound.";
        MostVoices: "GET TOTAL_VOICE_COUNT_MAX" => "How many voices the channels may sound together.";
        TotalStreams: "GET TOTAL_STREAM_COUNT" => "How many disk streams run.";
        Engines: "GET|LIST AVAILABLE_ENGINES" => "Counts or names the engines.";
        EngineInfo: "GET ENGINE INFO <engine>" => "Describes an engine.";
    }
    File(FileOp) {
        Instruments: "GET|LIST FILE INSTRUMENTS <file>" => "Counts or lists the instruments in a file.";
        Info: "GET FILE INSTRUMENT INFO <file> <index>" => "Describes an instrument in a file.";
    }
    Device(DeviceOp) {
        Drivers: "GET|LIST AVAILABLE_AUDIO_OUTPUT_DRIVERS|AVAILABLE_MIDI_INPUT_DRIVERS" => "Counts or names the drivers.";
        DriverInfo: "GET AUDIO_OUTPUT_DRIVER|MIDI_INPUT_DRIVER INFO <driver>" => "Describes a driver.";
        DriverParameter: "GET AUDIO_OUTPUT_DRIVER_PARAMETER|MIDI_INPUT_DRIVER_PARAMETER INFO <driver> <key> [<key=value>...]"
            => "Describes a parameter of a driver.";
        Create: "CREATE AUDIO_OUTPUT_DEVICE|MIDI_INPUT_DEVICE <driver> [<key=value>...]" => "Opens a device.";
        Destroy: "DESTROY AUDIO_OUTPUT_DEVICE|MIDI_INPUT_DEVICE <device>" => "Closes a device that no channel uses.";
        All: "GET|LIST AUDIO_OUTPUT_DEVICES|MIDI_INPUT_DEVICES" => "Counts or lists the devices.";
        Info: "GET AUDIO_OUTPUT_DEVICE|MIDI_INPUT_DEVICE INFO <device>" => "A device's driver and parameters.";
        Set: "SET AUDIO_OUTPUT_DEVICE_PARAMETER|MIDI_INPUT_DEVICE_PARAMETER <device> <key=value>..."
            => "Changes a parameter of a device.";
        PortInfo: "GET AUDIO_OUTPUT_CHANNEL|MIDI_INPUT_PORT INFO <device> <port>"
            => "The parameters of a device's channel or port.";
        PortParameter: "GET AUDIO_OUTPUT_CHANNEL_PARAMETER|MIDI_INPUT_PORT_PARAMETER INFO <device> <port> <key>"
            => "Describes a parameter of a device's channel or port.";
        SetPort: "SET AUDIO_OUTPUT_CHANNEL_PARAMETER|MIDI_INPUT_PORT_PARAMETER <device> <port> <key=value>..."
            => "Names or connects a device's channel or port. KEY=NONE disconnects it.";
    }
    Channel(ChannelOp) {
        Add: "ADD CHANNEL" => "Adds a sampler channel, which plays one instrument.";
        Remove: "REMOVE CHANNEL <channel>" => "Removes a channel.";
        All: "GET|LIST CHANNELS" => "Counts or lists the channels.";
        LoadEngine: "LOAD ENGINE <engine> <channel>" => "Chooses a channel's engine. Another one drops its instrument.";
        LoadInstrument: "LOAD INSTRUMENT [NON_MODAL] <file> <index> <channel>"
            => "Loads an instrument of a file, counted from 0. NON_MODAL answers at once.";
        Info: "GET CHANNEL INFO <channel>" => "All of a channel's settings.";
        SetOutputDevice: "SET CHANNEL AUDIO_OUTPUT_DEVICE <channel> <device>" => "Sends a channel to an audio device.";
        SetOutput: "SET CHANNEL AUDIO_OUTPUT_CHANNEL <channel> <output> <port>"
            => "Sends a channel's left (0) or right (1) output to a channel of its device.";
        AddInput: "ADD CHANNEL MIDI_INPUT <channel> <device> [<port>]" => "Lets a channel hear one more MIDI port.";
        RemoveInput: "REMOVE CHANNEL MIDI_INPUT <channel> [<device> [<port>]]" => "Removes the MIDI inputs that match.";
        Inputs: "LIST CHANNEL MIDI_INPUTS <channel>" => "A channel's MIDI inputs, as {device,port}.";
        SetInput: "SET CHANNEL MIDI_INPUT_DEVICE <channel> <device>" | "SET CHANNEL MIDI_INPUT_PORT <channel> <port>"
            | "SET CHANNEL MIDI_INPUT <channel> <device> <port> <midi-channel>|ALL" => "Gives a channel one MIDI input.";
        SetMidiChannel: "SET CHANNEL MIDI_INPUT_CHANNEL <channel> <midi-channel>|ALL"
            => "Chooses the MIDI channel that it hears, from 0 to 15.";
        SetDriver: "SET CHANNEL AUDIO_OUTPUT_TYPE|MIDI_INPUT_TYPE <channel> <driver>"
            => "Uses the first device of a driver, opening one if need be.";
        SetVolume: "SET CHANNEL VOLUME <channel> <volume>" => "Sets a channel's volume, as a factor.";
        SetSwitch: "SET CHANNEL MUTE|SOLO <channel> <on>" => "Silences a channel, or all channels that are not solo.";
        SetMap: "SET CHANNEL MIDI_INSTRUMENT_MAP <channel> <map>|NONE|DEFAULT" => "Chooses what program changes load.";
        Voices: "GET CHANNEL VOICE_COUNT <channel>" => "How many of a channel's voices sound.";
        Streams: "GET CHANNEL STREAM_COUNT <channel>" => "How many of a channel's disk streams run.";
        BufferFill: "GET CHANNEL BUFFER_FILL BYTES|PERCENTAGE <channel>" => "How full each disk stream's buffer is.";
        Send: "SEND CHANNEL MIDI_DATA NOTE_ON|NOTE_OFF|CC <channel> <number> <data>"
            => "Plays a key with a velocity, or sets a controller.";
        Reset: "RESET CHANNEL <channel>" => "Ends a channel's voices and resets its controllers.";
        Edit: "EDIT [CHANNEL] INSTRUMENT <channel>" => "Opens an instrument editor, if the server has one.";
    }
    Map(MapOp) {
        Add: "ADD MIDI_INSTRUMENT_MAP [<name>]" => "Adds a map from banks and programs to instruments.";
        Remove: "REMOVE MIDI_INSTRUMENT_MAP <map>|ALL" => "Removes a map.";
        All: "GET|LIST MIDI_INSTRUMENT_MAPS" => "Counts or lists the maps.";
        Info: "GET MIDI_INSTRUMENT_MAP INFO <map>" => "A map's name, and whether it is the default.";
        Rename: "SET MIDI_INSTRUMENT_MAP NAME <map> <name>" => "Names a map.";
        Enter: "MAP MIDI_INSTRUMENT [NON_MODAL] <map> <bank> <program> <engine> <file> <index> <volume> \
                [ON_DEMAND|ON_DEMAND_HOLD|PERSISTENT] [<name>]"
            => "Adds or replaces an entry. PERSISTENT loads it now; ON_DEMAND_HOLD keeps it once it was used.";
        Unmap: "UNMAP MIDI_INSTRUMENT <map> <bank> <program>" => "Removes an entry.";
        Clear: "CLEAR MIDI_INSTRUMENTS <map>|ALL" => "Removes all entries.";
        Entries: "GET|LIST MIDI_INSTRUMENTS <map>|ALL" => "Counts the entries, or lists them as {map,bank,program}.";
        EntryInfo: "GET MIDI_INSTRUMENT INFO <map> <bank> <program>" => "Describes an entry.";
    }
    Send(SendOp) {
        Create: "CREATE FX_SEND <channel> <controller> [<name>]" => "Adds a send, whose level a MIDI controller sets.";
        Destroy: "DESTROY FX_SEND <channel> <send>" => "Removes a send.";
        All: "GET|LIST FX_SENDS <channel>" => "Counts or lists a channel's sends.";
        Info: "GET FX_SEND INFO <channel> <send>" => "All of a send's settings.";
        Rename: "SET FX_SEND NAME <channel> <send> <name>" => "Names a send.";
        SetController: "SET FX_SEND MIDI_CONTROLLER <channel> <send> <controller>" => "Chooses a send's controller.";
        SetLevel: "SET FX_SEND LEVEL <channel> <send> <level>" => "Sets a send's level, as a factor.";
        SetOutput: "SET FX_SEND AUDIO_OUTPUT_CHANNEL <channel> <send> <output> <port>"
            => "Sends its left (0) or right (1) output to a channel of the device, or an input of its effect.";
        SetEffect: "SET FX_SEND EFFECT <channel> <send> <chain> <position>" => "Feeds a send into an effect of a chain.";
        RemoveEffect: "REMOVE FX_SEND EFFECT <channel> <send>" => "Feeds a send to the device again.";
    }
    Effect(EffectOp) {
        Available: "GET|LIST AVAILABLE_EFFECTS" => "Counts or lists the built-in effects and LADSPA plug-ins.";
        Info: "GET EFFECT INFO <effect>" => "Describes an effect.";
        Create: "CREATE EFFECT_INSTANCE <effect>" | "CREATE EFFECT_INSTANCE <system> <module> <name>"
            => "Makes an instance of an effect.";
        Destroy: "DESTROY EFFECT_INSTANCE <instance>" => "Removes an instance that is in no chain.";
        Instances: "GET|LIST EFFECT_INSTANCES" => "Counts or lists the instances.";
        InstanceInfo: "GET EFFECT_INSTANCE INFO <instance>" => "Describes an instance.";
        ControlInfo: "GET EFFECT_INSTANCE_INPUT_CONTROL INFO <instance> <control>" => "A control's name, value and range.";
        SetControl: "SET EFFECT_INSTANCE_INPUT_CONTROL VALUE <instance> <control> <value>" => "Sets a control.";
        AddChain: "ADD SEND_EFFECT_CHAIN <device>" => "Adds a chain of effects to an audio device.";
        RemoveChain: "REMOVE SEND_EFFECT_CHAIN <device> <chain>" => "Removes a chain that no send feeds.";
        Chains: "GET|LIST SEND_EFFECT_CHAINS <device>" => "Counts or lists a device's chains.";
        ChainInfo: "GET SEND_EFFECT_CHAIN INFO <device> <chain>" => "A chain's instances, in order.";
        Insert: "APPEND SEND_EFFECT_CHAIN EFFECT <device> <chain> <instance>"
            | "INSERT SEND_EFFECT_CHAIN EFFECT <device> <chain> <position> <instance>"
            => "Puts an instance at the end of a chain, or before a position.";
        TakeOut: "REMOVE SEND_EFFECT_CHAIN EFFECT <device> <chain> <position>" => "Takes out an effect that no send feeds.";
    }
    Database(DatabaseOp) {
        AddDirectory: "ADD DB_INSTRUMENT_DIRECTORY <path>" => "Adds a directory to the instruments database.";
        Remove: "REMOVE DB_INSTRUMENT <path>" | "REMOVE DB_INSTRUMENT_DIRECTORY [FORCE] <path>"
            => "Removes an entry. FORCE removes a directory with all that it holds.";
        Content: "GET|LIST DB_INSTRUMENTS|DB_INSTRUMENT_DIRECTORIES [RECURSIVE] <path>"
            => "Counts or names what a directory holds.";
        Info: "GET DB_INSTRUMENT|DB_INSTRUMENT_DIRECTORY INFO <path>" => "Describes an entry.";
        Rename: "SET DB_INSTRUMENT|DB_INSTRUMENT_DIRECTORY NAME <path> <name>" => "Renames an entry.";
        Describe: "SET DB_INSTRUMENT|DB_INSTRUMENT_DIRECTORY DESCRIPTION <path> <text>" => "Sets an entry's description.";
        Transfer: "MOVE|COPY DB_INSTRUMENT|DB_INSTRUMENT_DIRECTORY <path> <directory>"
            => "Moves or copies an entry into a directory.";
        Scan: "ADD DB_INSTRUMENTS [NON_MODAL] <directory> <file> [<index>]"
            | "ADD DB_INSTRUMENTS [NON_MODAL] RECURSIVE|NON_RECURSIVE|FLAT [FILE_AS_DIR] <directory> <folder>"
            => "Adds the instruments of a file or a folder. NON_MODAL answers at once, with a job.";
        JobInfo: "GET DB_INSTRUMENTS_JOB INFO <job>" => "How far a scan is.";
        Find: "FIND DB_INSTRUMENTS|DB_INSTRUMENT_DIRECTORIES [NON_RECURSIVE] <path> <key=value>..."
            => "Finds entries by NAME, DESCRIPTION, CREATED or MODIFIED; instruments also by PRODUCT, ARTISTS, \
                KEYWORDS, SIZE, FORMAT_FAMILIES or IS_DRUM.";
        FindLost: "FIND LOST DB_INSTRUMENT_FILES" => "The files that no longer exist.";
        Repoint: "SET DB_INSTRUMENT FILE_PATH <file> <new-file>" => "Tells the database where a file has moved.";
        Format: "FORMAT INSTRUMENTS_DB" => "Empties the database, keeping one backup.";
    }
    Shell(ShellOp) {
        Help: "HELP [<words>]" => "Shows the commands that have these words.";
        Export: "EXPORT [<file>]" => "Writes the server's present state as a session.";
        Orchestras: "ORCHESTRAS [<file>]" => "Lists the instruments of JSampler's orchestras.xml.";
        UseOrchestra: "LOAD ORCHESTRA <orchestra> <name> <channel> [<file>]" => "Loads one of them into a channel.";
    }
}
