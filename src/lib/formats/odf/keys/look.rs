//! These are the keys of panels, and of a package's index.

use super::rule::Limit::*;
use super::rule::*;

const AS_PISTON: &str = "the button is drawn as a piston";
const AS_DRAWSTOP: &str = "the button is drawn as a drawstop";
const OF_TYPE: &str = "Type names that kind of object";
const TYPE_SHOWN: &str = "a key of that type is shown (the outer two are First... and Last...)";

const fn rest(name: &'static str, whole: Limit, before: Limit) -> Key {
    between(name, Bound::fixed(1), whole.less(before)).or_max()
}

const fn inside(name: &'static str, size: Limit) -> Key {
    between(name, Bound::fixed(0), size.plus(-1))
}

groups! {
    built_in_panels {
        CONSOLE = int("DispConsoleBackgroundImageNum", 1, 64);
        KEY_HORIZONTAL = int("DispKeyHorizBackgroundImageNum", 1, 64);
        KEY_VERTICAL = int("DispKeyVertBackgroundImageNum", 1, 64);
    }
    metrics {
        WIDTH = of_type("DispScreenSizeHoriz", Type::Size([800, 1007, 1263, 1583])).required().sets(PanelWidth);
        HEIGHT = of_type("DispScreenSizeVert", Type::Size([500, 663, 855, 1095])).required().sets(PanelHeight);
        DRAWSTOP_BACKGROUND = int("DispDrawstopBackgroundImageNum", 1, 64).required();
        CONSOLE_BACKGROUND = int("DispConsoleBackgroundImageNum", 1, 64).required();
        HORIZONTAL_BACKGROUND = int("DispKeyHorizBackgroundImageNum", 1, 64).required();
        VERTICAL_BACKGROUND = int("DispKeyVertBackgroundImageNum", 1, 64).required();
        INSET_BACKGROUND = int("DispDrawstopInsetBackgroundImageNum", 1, 64).required();
        CONTROL_FONT = trimmed("DispControlLabelFont").required();
        SHORTCUT_FONT = trimmed("DispShortcutKeyLabelFont").required();
        GROUP_FONT = trimmed("DispGroupLabelFont").required();
        SHORTCUT_COLOUR = of_type("DispShortcutKeyLabelColour", Type::Colour).required();
        COLUMNS = int("DispDrawstopCols", 2, 12).required().sets(DrawstopColumns);
        ROWS = int("DispDrawstopRows", 1, 20).required();
        PAIR_COLUMNS = flag("DispPairDrawstopCols").required();
        BUTTONS_ABOVE = flag("DispButtonsAboveManuals").required();
        TRIM_ABOVE = flag("DispTrimAboveManuals").required();
        TRIM_BELOW = flag("DispTrimBelowManuals").required();
        TRIM_ABOVE_EXTRA = flag("DispTrimAboveExtraRows").required();
        DRAWSTOPS_ABOVE = flag("DispExtraDrawstopRowsAboveExtraButtonRows").required();
        EXTRA_ROWS = int("DispExtraDrawstopRows", 0, 99).required().sets(ExtraDrawstopRows);
        EXTRA_BUTTON_ROWS = int("DispExtraButtonRows", 0, 99).required().sets(ExtraButtonRows);
        EXTRA_COLUMNS = int("DispExtraDrawstopCols", 0, 40).required().sets(ExtraDrawstopColumns);
        BUTTON_COLUMNS = int("DispButtonCols", 1, 32).required().sets(ButtonColumns);
        DRAWSTOP_WIDTH = int("DispDrawstopWidth", 1, 150);
        DRAWSTOP_HEIGHT = int("DispDrawstopHeight", 1, 150);
        PISTON_WIDTH = int("DispPistonWidth", 1, 150);
        PISTON_HEIGHT = int("DispPistonHeight", 1, 150);
        ENCLOSURE_WIDTH = int("DispEnclosureWidth", 1, 150);
        ENCLOSURE_HEIGHT = int("DispEnclosureHeight", 1, 150);
        PEDAL_HEIGHT = int("DispPedalHeight", 1, 500);
        PEDAL_KEY_WIDTH = int("DispPedalKeyWidth", 1, 500);
        MANUAL_HEIGHT = int("DispManualHeight", 1, 500);
        MANUAL_KEY_WIDTH = int("DispManualKeyWidth", 1, 500);
    }
    offsets {
        COLUMNS = flag("DispDrawstopColsOffset").required();
        OUTER_COLUMN_UP = flag("DispDrawstopOuterColOffsetUp");
        PEDAL_ROW = flag("DispExtraPedalButtonRow").required();
        PEDAL_ROW_OFFSET = flag("DispExtraPedalButtonRowOffset");
        PEDAL_ROW_RIGHT = flag("DispExtraPedalButtonRowOffsetRight");
    }
    panel {
        NAME = of_type("Name", Type::Name).required();
        MAIN_NAME = text("Name");
        GROUP = text("Group").when("the panel is not the main one");
        HAS_PEDALS = flag("HasPedals").required();
        IMAGES = int("NumberOfImages", 0, 999).or(0);
    }
    new_panel {
        ELEMENTS = int("NumberOfGUIElements", 0, 999).or(0);
    }
    old_panel {
        LABELS = int("NumberOfLabels", 0, 999).required();
        SETTER_ELEMENTS = int("NumberOfSetterElements", 0, 999).or(0);
    }
    old_lists {
        MANUALS = between("NumberOfManuals", Bound::fixed(0), LastManual.plus(COUPLING_MANUALS)).required();
        MANUAL = any_manual("Manual#");
        ENCLOSURES = up_to("NumberOfEnclosures", 0, Enclosures).required();
        ENCLOSURE = up_to("Enclosure#", 1, Enclosures).required();
        TREMULANTS = up_to("NumberOfTremulants", 0, Tremulants).required();
        TREMULANT = up_to("Tremulant#", 1, Tremulants).required();
        DIVISIONAL_COUPLERS = up_to("NumberOfDivisionalCouplers", 0, DivisionalCouplers).required();
        DIVISIONAL_COUPLER = up_to("DivisionalCoupler#", 1, DivisionalCouplers).required();
        GENERALS = up_to("NumberOfGenerals", 0, Generals).required();
        GENERAL = up_to("General#", 1, Generals).required();
        PISTONS = up_to("NumberOfReversiblePistons", 0, Pistons).required();
        PISTON = up_to("ReversiblePiston#", 1, Pistons).required();
        SWITCHES = up_to("NumberOfSwitches", 0, Switches).or(0);
        SWITCH = up_to("Switch#", 1, Switches).required();
        STOPS = int("NumberOfStops", 0, 999).required();
        STOP_MANUAL = any_manual("Stop#Manual");
        STOP = up_to("Stop#", 1, ManualStops).required();
        COUPLERS = int("NumberOfCouplers", 0, 999).required();
        COUPLER_MANUAL = any_manual("Coupler#Manual");
        COUPLER = up_to("Coupler#", 1, ManualCouplers).required();
        DIVISIONALS = int("NumberOfDivisionals", 0, 999).required();
        DIVISIONAL_MANUAL = any_manual("Divisional#Manual");
        DIVISIONAL = up_to("Divisional#", 1, ManualDivisionals).required();
    }
    element {
        TYPE = text("Type").required();
        MANUAL = any_manual("Manual").when("Type is Manual, Stop, Coupler or Divisional");
        STOP = up_to("Stop", 1, ManualStops).required().when(OF_TYPE);
        COUPLER = up_to("Coupler", 1, ManualCouplers).required().when(OF_TYPE);
        DIVISIONAL = up_to("Divisional", 1, ManualDivisionals).required().when(OF_TYPE);
        ENCLOSURE = up_to("Enclosure", 1, Enclosures).required().when(OF_TYPE);
        TREMULANT = up_to("Tremulant", 1, Tremulants).required().when(OF_TYPE);
        SWITCH = up_to("Switch", 1, Switches).required().when(OF_TYPE);
        GENERAL = up_to("General", 1, Generals).required().when(OF_TYPE);
        DIVISIONAL_COUPLER = up_to("DivisionalCoupler", 1, DivisionalCouplers).required().when(OF_TYPE);
        PISTON = up_to("ReversiblePiston", 1, Pistons).required().when(OF_TYPE);
    }
    position {
        X = up_to("PositionX", 0, PanelWidth);
        Y = up_to("PositionY", 0, PanelHeight);
    }
    extent {
        WIDTH = up_to("Width", 1, PanelWidth).or_bound(PictureWidth.plus(0)).sets(Width);
        HEIGHT = up_to("Height", 1, PanelHeight).or_bound(PictureHeight.plus(0)).sets(Height);
    }
    tiling {
        X = inside("TileOffsetX", PictureWidth);
        Y = inside("TileOffsetY", PictureHeight);
    }
    font {
        COLOUR = of_type("DispLabelColour", Type::Colour);
        SIZE = of_type("DispLabelFontSize", Type::FontSize);
        NAME = trimmed("DispLabelFontName");
    }
    caption {
        TEXT = text("DispLabelText");
    }
    text_rect {
        LEFT = inside("TextRectLeft", Width).or(1).sets(Left);
        TOP = inside("TextRectTop", Height).or(1).sets(Top);
        WIDTH = rest("TextRectWidth", Width, Left).sets(RectWidth);
        HEIGHT = rest("TextRectHeight", Height, Top);
        BREAK = up_to("TextBreakWidth", 0, RectWidth);
    }
    mouse_rect {
        LEFT = inside("MouseRectLeft", Width).or(0).sets(Left);
        TOP = inside("MouseRectTop", Height).or(0).sets(Top);
        WIDTH = rest("MouseRectWidth", Width, Left).sets(RectWidth);
        HEIGHT = rest("MouseRectHeight", Height, Top).sets(RectHeight);
    }
    image {
        IMAGE = trimmed("Image").required();
        MASK = trimmed("Mask");
    }
    button_look {
        AS_A_PISTON = flag("DisplayAsPiston");
        LABEL_ON_LEFT = flag("DispKeyLabelOnLeft");
        DRAWSTOP_STYLE = int("DispImageNum", 1, 7).before("3.12.0", 1, 6);
        PISTON_STYLE = int("DispImageNum", 1, 5);
        BUTTON_ROW = between("DispButtonRow", Bound::fixed(0), ExtraButtonRows.plus(99)).when(AS_PISTON);
        BUTTON_COLUMN = up_to("DispButtonCol", 1, ButtonColumns).when(AS_PISTON);
        ROW = between("DispDrawstopRow", Bound::fixed(1), ExtraDrawstopRows.plus(99)).or(1).when(AS_DRAWSTOP);
        COLUMN = up_to("DispDrawstopCol", 1, DrawstopColumns).when(AS_DRAWSTOP);
        EXTRA_COLUMN = up_to("DispDrawstopCol", 1, ExtraDrawstopColumns).when(AS_DRAWSTOP);
        IMAGE_ON = trimmed("ImageOn");
        IMAGE_OFF = trimmed("ImageOff");
        MASK_ON = trimmed("MaskOn");
        MASK_OFF = trimmed("MaskOff");
        RADIUS = up_to("MouseRadius", 0, LongerSide);
    }
    enclosure_look {
        BITMAPS = int("BitmapCount", 1, 128).or(16);
        STYLE = int("EnclosureStyle", 1, 4);
        BITMAP = trimmed("Bitmap#");
        MASK = trimmed("Mask#");
    }
    enclosure_rects {
        TEXT_LEFT = inside("TextRectLeft", Width).or(0).sets(Left);
        TEXT_TOP = inside("TextRectTop", Height).or(0).sets(Top);
        TEXT_WIDTH = rest("TextRectWidth", Width, Left).sets(RectWidth);
        TEXT_HEIGHT = rest("TextRectHeight", Height, Top);
        TEXT_BREAK = up_to("TextBreakWidth", 0, RectWidth);
        MOUSE_LEFT = inside("MouseRectLeft", Width).or(0).sets(Left);
        MOUSE_TOP = inside("MouseRectTop", Height).or(13).sets(Top);
        MOUSE_WIDTH = rest("MouseRectWidth", Width, Left);
        MOUSE_HEIGHT = rest("MouseRectHeight", Height, Top).or_bound(Height.less(Top).plus(-3)).sets(RectHeight);
    }
    enclosure_axis {
        START = up_to("MouseAxisStart", 0, RectHeight).sets(AxisStart);
        END = between("MouseAxisEnd", AxisStart.plus(0), RectHeight.plus(0));
    }
    label {
        FREE_X = flag("FreeXPlacement").or_yes();
        FREE_Y = flag("FreeYPlacement").or_yes();
        COLUMN = up_to("DispDrawstopCol", 1, DrawstopColumns).required().when("FreeXPlacement is N");
        SPAN = flag("DispSpanDrawstopColToRight").required().when("FreeXPlacement is N");
        AT_TOP = flag("DispAtTopOfDrawstopCol").required().when("FreeYPlacement is N");
        X = up_to("DispXpos", 0, PanelWidth).when("FreeXPlacement is Y");
        Y = up_to("DispYpos", 0, PanelHeight).when("FreeYPlacement is Y");
        NAME = text("Name");
        STYLE = int("DispImageNum", 0, 15).or(1).before("3.11.0", 1, 12);
        IMAGE = trimmed("Image");
        MASK = trimmed("Mask");
        TILE_X = inside("TileOffsetX", Width);
        TILE_Y = inside("TileOffsetY", Height);
    }
    keyboard {
        INVERTED = flag("DispKeyColourInverted");
        WOODEN = flag("DispKeyColourWooden");
        FIRST_NOTE = int("DisplayFirstNote", 0, 127);
        KEYS = up_to("DisplayKeys", 1, AccessibleKeys).or_max();
        STYLE = int("DispImageNum", 1, 2).or(1).since("3.12.0");
        KEY = int("DisplayKey#", 0, 127);
        NOTE = int("DisplayKey#Note", 0, 127);
        TYPE_ON = trimmed("ImageOn_*").when(TYPE_SHOWN);
        TYPE_OFF = trimmed("ImageOff_*").when(TYPE_SHOWN);
        TYPE_MASK_ON = trimmed("MaskOn_*").when(TYPE_SHOWN);
        TYPE_MASK_OFF = trimmed("MaskOff_*").when(TYPE_SHOWN);
        TYPE_WIDTH = int("Width_*", 0, 500).when(TYPE_SHOWN);
        TYPE_OFFSET = int("Offset_*", -500, 500).when(TYPE_SHOWN);
        TYPE_Y_OFFSET = int("YOffset_*", -500, 500).before("3.11.1", 0, 500).when(TYPE_SHOWN);
        KEY_ON = trimmed("Key#ImageOn");
        KEY_OFF = trimmed("Key#ImageOff");
        KEY_MASK_ON = trimmed("Key#MaskOn");
        KEY_MASK_OFF = trimmed("Key#MaskOff");
    }
    key_shape {
        WIDTH = int("Key#Width", 0, 500);
        OFFSET = int("Key#Offset", -500, 500);
        Y_OFFSET = int("Key#YOffset", -500, 500).before("3.11.1", 0, 500);
        MOUSE_LEFT = inside("Key#MouseRectLeft", PictureWidth).or(0).sets(Left);
        MOUSE_TOP = inside("Key#MouseRectTop", PictureHeight).or(0).sets(Top);
        MOUSE_WIDTH = rest("Key#MouseRectWidth", PictureWidth, Left);
        MOUSE_HEIGHT = rest("Key#MouseRectHeight", PictureHeight, Top);
    }
    index {
        TITLE = text("Title").required();
        ORGANS = int("OrganCount", 0, 100).required();
        DEPENDENCIES = int("DependencyCount", 0, 100).or(0);
        FILE = text("Filename").required();
        CHURCH_NAME = text("ChurchName").required();
        PACKAGE_ID = text("PackageID").required();
    }
}
