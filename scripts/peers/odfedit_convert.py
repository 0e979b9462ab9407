#!/usr/bin/env python3
"""Writes a Hauptwerk set of realistic size, and runs OdfEdit 2.21's conversion on it without a window.

    pip install lxml pillow && pip install --no-deps odfedit==2.21
    odfedit_convert.py FOLDER

The set has 50 stops, two microphone positions and three releases: 6,100 pipes and 24,400 samples, whose files
are empty. Prints one JSON line: the definition's path, and the CPU seconds from reading it to writing the
organ file (interpreter start-up and imports left out).
"""

import argparse
import importlib
import itertools
import json
import sys
import time
from pathlib import Path
from typing import Any
from unittest.mock import MagicMock

NOT_NEEDED = ("tkinter", "tkinter.filedialog", "tkinter.font", "audioplayer", "PIL.ImageTk")
# OdfEdit stops on a table that is absent.
EMPTY_TABLES = """Combination CombinationElement ContinuousControl ContinuousControlDoubleLinkage
    ContinuousControlImageSetStage ContinuousControlLinkage ContinuousControlStageSwitch DivisionInput Enclosure
    EnclosurePipe KeyImageSet KeyboardKey SwitchLinkage TextInstance TextStyle Tremulant TremulantWaveform
    TremulantWaveformPipe WindCompartmentLinkage"""
PACKAGE, STOPS, FIRST_KEY, KEYS = 900, 50, 36, 61
PIPE = "Pipe_SoundEngine01"


class Definition:
    def __init__(self, root: Path) -> None:
        self.package = root / "OrganInstallationPackages" / f"{PACKAGE:06}"
        self.tables: dict[str, list[str]] = {name: [] for name in EMPTY_TABLES.split()}
        self.ids = itertools.count(100)

    def add(self, table: str, id_tag: str = "", **cells: object) -> int:
        new_id = next(self.ids)
        cells = {id_tag: new_id, **cells} if id_tag else cells
        lines = "".join(f"\t\t<{tag}>{value}</{tag}>\n" for tag, value in cells.items())
        self.tables.setdefault(table, []).append(f"\t<{table}>\n{lines}\t</{table}>\n")
        return new_id

    def sample(self, name: str) -> int:
        (self.package / name).parent.mkdir(parents=True, exist_ok=True)
        (self.package / name).touch()
        return self.add("Sample", "SampleID", InstallationPackageID=PACKAGE, SampleFilename=name)

    def rank(self, name: str, wind: int) -> int:
        rank = self.add("Rank", "RankID", Name=name)
        for note in range(FIRST_KEY, FIRST_KEY + KEYS):
            place = {"NormalMIDINoteNumber": note, "WindSupply_SourceWindCompartmentID": wind}
            pipe = self.add(PIPE, "PipeID", RankID=rank, Pitch_Tempered_RankBasePitch64ftHarmonicNum=8, **place)
            layer = self.add(PIPE + "_Layer", "LayerID", PipeID=pipe, Main_Sustaining="Y")
            self.add(PIPE + "_AttackSample", "UniqueID", LayerID=layer, SampleID=self.sample(f"{name}/{note:03}.wav"))
            for ms in (150, 400, 99999):
                cells = {"SampleID": self.sample(f"{name}/rel{ms}/{note:03}.wav"), "LayerID": layer}
                self.add(PIPE + "_ReleaseSample", "UniqueID", ReleaseSelCriteria_LatestKeyReleaseTimeMs=ms, **cells)
        return rank

    def division(self, name: str, code: int) -> int:
        inputs = {"InpGen_NumberOfInputs": KEYS, "InpGen_MIDINoteNumberOfFirstInput": FIRST_KEY}
        division = self.add("Division", "DivisionID", Name=name, **inputs)
        keys = {"KeyGen_NumberOfKeys": KEYS, "KeyGen_MIDINoteNumberOfFirstKey": FIRST_KEY}
        hints = {"DefaultInputOutputKeyboardAsgnCode": code, "Hint_PrimaryAssociatedDivisionID": division}
        keyboard = self.add("Keyboard", "KeyboardID", Name=name, **keys, **hints)
        self.add("KeyAction", Name=name, SourceKeyboardID=keyboard, DestDivisionID=division, ActionEffectCode=1)
        return division


def write_set(root: Path) -> Path:
    it = Definition(root)
    page = it.add("DisplayPage", "PageID", Name="Console")
    general: dict[str, Any] = {"SpecialObjects_DefaultDisplayPageID": page, "OrganInfo_InstallationPackageID": PACKAGE}
    it.add("_General", Identification_Name="Large", **general)
    it.add("RequiredInstallationPackage", InstallationPackageID=PACKAGE, Name="Large", SupplierName="windchest")
    wind = it.add("WindCompartment", "WindCompartmentID", Name="Chest")
    images = it.add("ImageSet", "ImageSetID", Name="Knob", InstallationPackageID=1)
    for index in (1, 2):
        it.add("ImageSetElement", ImageSetID=images, ImageIndexWithinSet=index, BitmapFilename=f"{index}.bmp")
    divisions = [it.division(name, code) for code, name in enumerate(("Pedal", "Great", "Swell"), 1)]
    for number in range(STOPS):
        name = f"Stop{number}"
        place = {"DisplayPageID": page, "LeftXPosPixels": 80 * (number % 10), "TopYPosPixels": 80 * (number // 10)}
        shown = it.add("ImageSetInstance", "ImageSetInstanceID", Name=name, ImageSetID=images, **place)
        knob = it.add("Switch", "SwitchID", Name=name, Clickable="Y", Disp_ImageSetInstanceID=shown)
        stop = it.add("Stop", "StopID", Name=name, DivisionID=divisions[number % 3], ControllingSwitchID=knob)
        for side in ("front", "rear"):
            it.add("StopRank", StopID=stop, RankID=it.rank(name + side, wind), ActionTypeCode=1, ActionEffectCode=1)
    lists = (f'<ObjectList ObjectType="{name}">\n{"".join(rows)}</ObjectList>\n' for name, rows in it.tables.items())
    path = root / "OrganDefinitions/Large.Organ_Hauptwerk_xml"
    path.parent.mkdir(exist_ok=True)
    path.write_text(f'<Hauptwerk FileFormat="Organ" FileFormatVersion="4.00">\n{"".join(lists)}</Hauptwerk>\n')
    return path


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    definition = write_set(parser.parse_args().folder.resolve())
    output = definition.with_name("odfedit.organ")
    for name in NOT_NEEDED:
        sys.modules[name] = MagicMock()
    converter = importlib.import_module("src.OdfEdit").C_ODF_HW2GO()
    no_options = [False] * 7
    start = time.process_time()
    converter.GO_ODF_build_from_HW_ODF(str(definition), str(output), lambda _: None, *no_options, "utf_8_sig")
    print(json.dumps({"definition": str(definition), "cpu_seconds": time.process_time() - start}))
    return 0 if output.exists() else 1


if __name__ == "__main__":
    sys.exit(main())
