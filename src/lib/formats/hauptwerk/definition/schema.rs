//! These are the tables and cells that the conversion reads. Each cell is given by its compacted tag and its long
//! one.

use super::table::{Id, Name, Row, Rows, Value, tables};

tables! {
    general: General = "_General" {
        name: Name = b"Identification_Name";
        location: Name = b"OrganInfo_Location";
        builder: Name = b"OrganInfo_Builder";
        build_date: Name = b"OrganInfo_BuildDate";
        comments: Name = b"OrganInfo_Comments";
        supplier: Name = b"Control_OrganDefinitionSupplierName";
        gain_db: f64 = b"AudioOut_AmplitudeLevelAdjustDecibels";
        base_pitch_hz: f64 = b"AudioEngine_BasePitchHz";
        main_page: Id = b"SpecialObjects_DefaultDisplayPageID";
        capture_switch: Id = b"SpecialObjects_MasterCaptureSwitchID";
        width: i32 = b"Display_ConsoleScreenWidthPixels";
        height: i32 = b"Display_ConsoleScreenHeightPixels";
        width_1: i32 = b"Display_AlternateConsoleScreenLayout1_WidthPixels";
        height_1: i32 = b"Display_AlternateConsoleScreenLayout1_HeightPixels";
        width_2: i32 = b"Display_AlternateConsoleScreenLayout2_WidthPixels";
        height_2: i32 = b"Display_AlternateConsoleScreenLayout2_HeightPixels";
        width_3: i32 = b"Display_AlternateConsoleScreenLayout3_WidthPixels";
        height_3: i32 = b"Display_AlternateConsoleScreenLayout3_HeightPixels";
    }
    packages: Package = "RequiredInstallationPackage" {
        id: Id = b"a" | b"InstallationPackageID";
        name: Name = b"b" | b"Name";
        supplier: Name = b"e" | b"SupplierName";
    }

    switches: Switch = "Switch" {
        id: Id = b"a" | b"SwitchID";
        name: Name = b"b" | b"Name";
        code: i32 = b"c" | b"DefaultInputOutputSwitchAsgnCode";
        is_latching: bool = b"d" | b"Latching" => true;
        starts_engaged: bool = b"e" | b"DefaultToEngaged";
        is_clickable: bool = b"i" | b"Clickable";
        instance: Id = b"k" | b"Disp_ImageSetInstanceID";
        image_on: i32 = b"l" | b"Disp_ImageSetIndexEngaged" => 2;
        image_off: i32 = b"m" | b"Disp_ImageSetIndexDisengaged" => 1;
    }
    links: Link = "SwitchLinkage" {
        source: Id = b"a" | b"SourceSwitchID";
        destination: Id = b"b" | b"DestSwitchID";
        condition: Id = b"c" | b"ConditionSwitchID";
        if_source_engaged: bool = b"d" | b"SourceSwitchLinkIfEngaged" => true;
        if_condition_engaged: bool = b"e" | b"ConditionSwitchLinkIfEngaged";
        engage_code: i32 = b"f" | b"EngageLinkActionCode" => 1;
        disengage_code: i32 = b"g" | b"DisengageLinkActionCode" => 2;
    }
    select_groups: SelectGroup = "SwitchExclusiveSelectGroup" {
        name: Name = b"b" | b"Name" | b"Names";
    }
    combinations: Combination = "Combination" {
        id: Id = b"a" | b"CombinationID";
        name: Name = b"b" | b"Name";
        code: i32 = b"c" | b"CombinationTypeCode" => 1;
        switch: Id = b"d" | b"ActivatingSwitchID";
        can_disengage: bool = b"f" | b"CanDisengageControlledSwitches" => true;
        allows_capture: bool = b"g" | b"AllowsCapture" => true;
    }
    combination_elements: CombinationElement = "CombinationElement" {
        combination: Id = b"b" | b"CombinationID";
        switch: Id = b"c" | b"ControlledSwitchID";
        is_engaged: bool = b"e" | b"InitialStoredStateIsEngaged";
    }

    keyboards: Keyboard = "Keyboard" {
        id: Id = b"a" | b"KeyboardID";
        name: Name = b"b" | b"Name";
        code: i32 = b"d" | b"DefaultInputOutputKeyboardAsgnCode";
        key_count: i32 = b"h" | b"KeyGen_NumberOfKeys";
        first_key: i32 = b"i" | b"KeyGen_MIDINoteNumberOfFirstKey" => 36;
        page: Id = b"k" | b"KeyGen_DisplayPageID";
        images: Id = b"j" | b"KeyGen_KeyImageSetID";
        x: i32 = b"l" | b"KeyGen_DispKeyboardLeftXPos";
        y: i32 = b"m" | b"KeyGen_DispKeyboardTopYPos";
        images_1: Id = b"n" | b"KeyGen_AlternateScreenLayout1_KeyImageSetID";
        x_1: i32 = b"p" | b"KeyGen_AlternateScreenLayout1_DispKeyboardLeftXPos";
        y_1: i32 = b"q" | b"KeyGen_AlternateScreenLayout1_DispKeyboardTopYPos";
        images_2: Id = b"r" | b"KeyGen_AlternateScreenLayout2_KeyImageSetID";
        x_2: i32 = b"s" | b"KeyGen_AlternateScreenLayout2_DispKeyboardLeftXPos";
        y_2: i32 = b"t" | b"KeyGen_AlternateScreenLayout2_DispKeyboardTopYPos";
        images_3: Id = b"u" | b"KeyGen_AlternateScreenLayout3_KeyImageSetID";
        x_3: i32 = b"v" | b"KeyGen_AlternateScreenLayout3_DispKeyboardLeftXPos";
        y_3: i32 = b"w" | b"KeyGen_AlternateScreenLayout3_DispKeyboardTopYPos";
        home: Id = b"x" | b"Hint_PrimaryAssociatedDivisionID";
    }
    keys: Key = "KeyboardKey" {
        keyboard: Id = b"a" | b"KeyboardID";
        switch: Id = b"b" | b"SwitchID";
        note: i32 = b"c" | b"NormalMIDINoteNumber" => 60;
    }
    divisions: Division = "Division" {
        id: Id = b"a" | b"DivisionID";
        name: Name = b"b" | b"Name";
        input_count: i32 = b"d" | b"InpGen_NumberOfInputs";
        first_input: i32 = b"e" | b"InpGen_MIDINoteNumberOfFirstInput" => 36;
    }
    inputs: Input = "DivisionInput" {
        division: Id = b"a" | b"DivisionID";
        switch: Id = b"b" | b"SwitchID";
        note: i32 = b"c" | b"NormalMIDINoteNumber" => 60;
    }
    actions: Action = "KeyAction" {
        keyboard: Id = b"a" | b"SourceKeyboardID";
        to_keyboard: Id = b"c" | b"DestKeyboardID";
        to_division: Id = b"d" | b"DestDivisionID";
        name: Name = b"e" | b"Name";
        condition: Id = b"f" | b"ConditionSwitchID";
        if_condition_engaged: bool = b"g" | b"ConditionSwitchLinkIfEngaged";
        kind: i32 = b"h" | b"ActionTypeCode" => 1;
        effect: i32 = b"i" | b"ActionEffectCode" => 1;
        first_key: i32 = b"l" | b"MIDINoteNumOfFirstSourceKey" => 36;
        key_count: i32 = b"m" | b"NumberOfKeys" => 61;
        shift: i32 = b"n" | b"MIDINoteNumberIncrement";
    }

    stops: Stop = "Stop" {
        id: Id = b"a" | b"StopID";
        name: Name = b"b" | b"Name";
        division: Id = b"c" | b"DivisionID";
        switch: Id = b"d" | b"ControllingSwitchID";
    }
    stop_ranks: StopRank = "StopRank" {
        stop: Id = b"a" | b"StopID";
        rank: Id = b"d" | b"RankID";
        kind: i32 = b"f" | b"ActionTypeCode" => 1;
        effect: i32 = b"g" | b"ActionEffectCode" => 1;
        first_key: i32 = b"h" | b"MIDINoteNumOfFirstMappedDivisionInputNode" => 36;
        key_count: i32 = b"i" | b"NumberOfMappedDivisionInputNodes" => 61;
        shift: i32 = b"j" | b"MIDINoteNumIncrementFromDivisionToRank";
        alternate_switch: Id = b"m" | b"SwitchIDToSwitchToAlternateRank";
        alternate_rank: Id = b"p" | b"AlternateRankID";
    }
    ranks: Rank = "Rank" {
        id: Id = b"a" | b"RankID";
        name: Name = b"b" | b"Name";
        second_layer: Name = b"d" | b"SoundEngine01_Layer2Desc";
    }
    pipes: Pipe = "Pipe_SoundEngine01" {
        id: Id = b"a" | b"PipeID";
        rank: Id = b"b" | b"RankID";
        pallet: Id = b"c" | b"ControllingPalletSwitchID";
        note: i32 = b"d" | b"NormalMIDINoteNumber" => 60;
        harmonic: i32 = b"f" | b"Pitch_Tempered_RankBasePitch64ftHarmonicNum";
        pitch_hz: f64 = b"m" | b"Pitch_OriginalOrgan_PitchHz";
        compartment: Id = b"r" | b"WindSupply_SourceWindCompartmentID";
    }
    layers: Layer = "Pipe_SoundEngine01_Layer" {
        id: Id = b"a" | b"LayerID";
        pipe: Id = b"b" | b"PipeID";
        number: i32 = b"c" | b"PipeLayerNumber" => 1;
        is_sustaining: bool = b"d" | b"Main_Sustaining";
        gain_db: f64 = b"h" | b"AmpLvl_LevelAdjustDecibels";
        volume_control: Id = b"s" | b"AmpLvl_ScalingContinuousControlID";
        detune_cents: f64 = b"t" | b"PitchLvl_DetuningPercentSemitones";
    }
    attacks: Attack = "Pipe_SoundEngine01_AttackSample" {
        id: Id = b"a" | b"UniqueID";
        layer: Id = b"b" | b"LayerID";
        sample: Id = b"c" | b"SampleID";
        highest_velocity: i32 = b"h" | b"AttackSelCriteria_HighestVelocity" => 127;
        highest_control: i32 = b"j" | b"AttackSelCriteria_HighestCtsCtrlValue" => 127;
        crossfade_ms: i32 = b"k" | b"LoopCrossfadeLengthInSrcSampleMs";
    }
    releases: Release = "Pipe_SoundEngine01_ReleaseSample" {
        id: Id = b"a" | b"UniqueID";
        layer: Id = b"b" | b"LayerID";
        sample: Id = b"c" | b"SampleID";
        crossfade_ms: i32 = b"n" | b"ReleaseCrossfadeLengthMs";
        longest_hold_ms: i32 = b"q" | b"ReleaseSelCriteria_LatestKeyReleaseTimeMs" => 99_999;
    }
    samples: Sample = "Sample" {
        id: Id = b"a" | b"SampleID";
        package: Id = b"b" | b"InstallationPackageID";
        file: String = b"c" | b"SampleFilename";
        pitch_method: i32 = b"d" | b"Pitch_SpecificationMethodCode";
        harmonic: i32 = b"e" | b"Pitch_RankBasePitch64ftHarmonicNum";
        note: i32 = b"f" | b"Pitch_NormalMIDINoteNumber";
        pitch_hz: f64 = b"g" | b"Pitch_ExactSamplePitch";
    }

    compartments: Compartment = "WindCompartment" {
        id: Id = b"a" | b"WindCompartmentID";
        name: Name = b"b" | b"Name";
        has_bellows: bool = b"g" | b"Bellows_HasBellows";
    }
    boxes: SwellBox = "Enclosure" {
        id: Id = b"a" | b"EnclosureID";
        name: Name = b"b" | b"Name";
        control: Id = b"c" | b"ShutterPositionContinuousControlID";
    }
    boxed_pipes: BoxedPipe = "EnclosurePipe" {
        swell_box: Id = b"a" | b"EnclosureID";
        pipe: Id = b"b" | b"PipeID";
        loss_db: f64 = b"c" | b"FiltParamWhenClsd_OverallAttnDb";
        extra_loss_db: f64 = b"f" | b"FiltParamWhenClsd_ExtraAttnAtMinDb";
    }
    controls: Control = "ContinuousControl" {
        id: Id = b"a" | b"ControlID";
        name: Name = b"b" | b"Name";
        start_value: i32 = b"f" | b"DefaultValue";
        instance: Id = b"j" | b"ImageSetInstanceID";
    }
    control_links: ControlLink = "ContinuousControlLinkage" {
        source: Id = b"a" | b"SourceControlID";
        destination: Id = b"b" | b"DestControlID";
        condition: Id = b"h" | b"ConditionSwitchID";
    }
    double_links: DoubleLink = "ContinuousControlDoubleLinkage" {
        first: Id = b"c" | b"FirstSourceControl_ID";
        second: Id = b"f" | b"SecondSourceControl_ID";
        destination: Id = b"i" | b"DestControl_ID";
    }
    stage_switches: StageSwitch = "ContinuousControlStageSwitch" {
        control: Id = b"b" | b"ContinuousControlID";
    }
    tremulants: Tremulant = "Tremulant" {
        id: Id = b"a" | b"TremulantID";
        name: Name = b"b" | b"Name";
        switch: Id = b"c" | b"ControllingSwitchID";
        frequency_hz: f64 = b"d" | b"FrequencyWhenEngagedHz";
        start_rate: i32 = b"f" | b"StartRatePercent" => 1;
        stop_rate: i32 = b"g" | b"StopRatePercent" => 100;
    }
    waveforms: Waveform = "TremulantWaveform" {
        id: Id = b"a" | b"TremulantWaveformID";
        tremulant: Id = b"c" | b"TremulantID";
    }
    shaken_pipes: ShakenPipe = "TremulantWaveformPipe" {
        pipe: Id = b"a" | b"PipeID";
        waveform: Id = b"b" | b"TremulantWaveformID";
    }

    pages: Page = "DisplayPage" {
        id: Id = b"a" | b"PageID";
        name: Name = b"b" | b"Name";
        has_layout_1: bool = b"c" | b"AlternateConsoleScreenLayout1_Include";
        has_layout_2: bool = b"d" | b"AlternateConsoleScreenLayout2_Include";
        has_layout_3: bool = b"e" | b"AlternateConsoleScreenLayout3_Include";
    }
    image_sets: ImageSet = "ImageSet" {
        id: Id = b"a" | b"ImageSetID";
        package: Id = b"c" | b"InstallationPackageID";
        click_left: i32 = b"f" | b"ClickableAreaLeftRelativeXPosPixels";
        click_right: i32 = b"g" | b"ClickableAreaRightRelativeXPosPixels";
        click_top: i32 = b"h" | b"ClickableAreaTopRelativeYPosPixels";
        click_bottom: i32 = b"i" | b"ClickableAreaBottomRelativeYPosPixels";
        mask: String = b"j" | b"TransparencyMaskBitmapFilename";
    }
    images: Image = "ImageSetElement" {
        set: Id = b"a" | b"ImageSetID";
        number: i32 = b"b" | b"ImageIndexWithinSet" => 1;
        file: String = b"d" | b"BitmapFilename";
    }
    instances: Instance = "ImageSetInstance" {
        id: Id = b"a" | b"ImageSetInstanceID";
        image: i32 = b"d" | b"DefaultImageIndexWithinSet" => 1;
        page: Id = b"e" | b"DisplayPageID";
        layer: i32 = b"f" | b"ScreenLayerNumber" => 5;
        set: Id = b"c" | b"ImageSetID";
        x: i32 = b"g" | b"LeftXPosPixels";
        y: i32 = b"h" | b"TopYPosPixels";
        right: i32 = b"i" | b"RightXPosPixelsIfTiling";
        bottom: i32 = b"j" | b"BottomYPosPixelsIfTiling";
        set_1: Id = b"k" | b"AlternateScreenLayout1_ImageSetID";
        x_1: i32 = b"l" | b"AlternateScreenLayout1_LeftXPosPixels";
        y_1: i32 = b"m" | b"AlternateScreenLayout1_TopYPosPixels";
        right_1: i32 = b"n" | b"AlternateScreenLayout1_RightXPosPixelsIfTiling";
        bottom_1: i32 = b"p" | b"AlternateScreenLayout1_BottomYPosPixelsIfTiling";
        set_2: Id = b"q" | b"AlternateScreenLayout2_ImageSetID";
        x_2: i32 = b"r" | b"AlternateScreenLayout2_LeftXPosPixels";
        y_2: i32 = b"s" | b"AlternateScreenLayout2_TopYPosPixels";
        right_2: i32 = b"t" | b"AlternateScreenLayout2_RightXPosPixelsIfTiling";
        bottom_2: i32 = b"u" | b"AlternateScreenLayout2_BottomYPosPixelsIfTiling";
        set_3: Id = b"v" | b"AlternateScreenLayout3_ImageSetID";
        x_3: i32 = b"w" | b"AlternateScreenLayout3_LeftXPosPixels";
        y_3: i32 = b"x" | b"AlternateScreenLayout3_TopYPosPixels";
        right_3: i32 = b"y" | b"AlternateScreenLayout3_RightXPosPixelsIfTiling";
        bottom_3: i32 = b"z" | b"AlternateScreenLayout3_BottomYPosPixelsIfTiling";
    }
    key_images: KeyImages = "KeyImageSet" {
        id: Id = b"a" | b"KeyImageSetID";
        c_f: Id = b"c" | b"KeyShapeImageSetID_CF";
        d: Id = b"d" | b"KeyShapeImageSetID_D";
        e_b: Id = b"e" | b"KeyShapeImageSetID_EB";
        g: Id = b"f" | b"KeyShapeImageSetID_G";
        a: Id = b"g" | b"KeyShapeImageSetID_A";
        whole: Id = b"h" | b"KeyShapeImageSetID_WholeNatural";
        sharp: Id = b"i" | b"KeyShapeImageSetID_Sharp";
        first_d_a: Id = b"j" | b"KeyShapeImageSetID_FirstKeyDA";
        first_g: Id = b"k" | b"KeyShapeImageSetID_FirstKeyG";
        last_d_g: Id = b"l" | b"KeyShapeImageSetID_LastKeyDG";
        last_a: Id = b"m" | b"KeyShapeImageSetID_LastKeyA";
        image_on: i32 = b"n" | b"ImageIndexWithinImageSets_Engaged" => 2;
        image_off: i32 = b"p" | b"ImageIndexWithinImageSets_Disengaged" => 1;
        after_e_b: i32 = b"q" | b"HorizSpacingPixels_LeftOfNaturalFromLeftOfNatural";
        after_c_f: i32 = b"r" | b"HorizSpacingPixels_LeftOfCFSharpFromLeftOfCF";
        after_d_a: i32 = b"s" | b"HorizSpacingPixels_LeftOfDASharpFromLeftOfDA";
        after_g: i32 = b"t" | b"HorizSpacingPixels_LeftOfGSharpFromLeftOfG";
        after_c_f_sharp: i32 = b"u" | b"HorizSpacingPixels_LeftOfDGFromLeftOfCFSharp";
        after_d_a_sharp: i32 = b"v" | b"HorizSpacingPixels_LeftOfEBFromLeftOfDASharp";
        after_g_sharp: i32 = b"w" | b"HorizSpacingPixels_LeftOfAFromLeftOfGSharp";
    }
    texts: Text = "TextInstance" {
        style: Id = b"c" | b"TextStyleID";
        text: Name = b"d" | b"Text";
        page: Id = b"e" | b"DisplayPageID";
        x: i32 = b"f" | b"XPosPixels";
        y: i32 = b"g" | b"YPosPixels";
        width: i32 = b"h" | b"BoundingBoxWidthPixelsIfWordWrap";
        height: i32 = b"i" | b"BoundingBoxHeightPixelsIfWordWrap";
        instance: Id = b"k" | b"AttachedToImageSetInstanceID";
        is_relative: bool = b"l" | b"PosRelativeToTopLeftOfImageSetInstance";
    }
    styles: Style = "TextStyle" {
        id: Id = b"a" | b"StyleID" | b"TextStyleID";
        font: Name = b"c" | b"Face_WindowsName";
        size: i32 = b"f" | b"Font_SizePixels" => 10;
        red: i32 = b"j" | b"Colour_Red" => 255;
        green: i32 = b"k" | b"Colour_Green" => 255;
        blue: i32 = b"l" | b"Colour_Blue" => 255;
        horizontal: i32 = b"m" | b"HorizontalAlignmentCode";
        vertical: i32 = b"n" | b"VerticalAlignmentCode";
    }
}
