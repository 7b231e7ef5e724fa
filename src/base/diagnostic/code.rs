//! The one table of diagnostic codes.
//!
//! A code's name is part of the public interface, so it is spelt here and nowhere else. Code that
//! treats some kind of fault in its own way asks [`Diagnostic::is`](super::Diagnostic::is).

use std::fmt;

/// Makes the enum, its names and its meanings from one list, so that they cannot drift apart.
macro_rules! codes {
    ($($(#[doc = $meaning:literal])+ $variant:ident = $name:literal,)+) => {
        /// A kind of fault that the library or a built-in grammar reports.
        ///
        /// Other grammars can add codes of their own, so
        /// [`Diagnostic::code`](super::Diagnostic::code) is text. A grammar that uses one of these
        /// names gets the effect that goes with it.
        ///
        /// ```
        /// use diagrammar::{Code, Options, Source, check};
        ///
        /// let report = check(Source::read("|   Start\n+----[ ]----( )\n|")?, &Options::default());
        /// assert!(report.diagnostics[0].is(Code::MissingName));
        /// assert_eq!(Code::MissingName.name(), "missing-name");
        /// # Ok::<(), diagrammar::Error>(())
        /// ```
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $($(#[doc = $meaning])+ $variant,)+
        }

        impl Code {
            /// Each of them.
            pub fn all() -> impl Iterator<Item = Code> {
                [$(Code::$variant),+].into_iter()
            }

            /// As messages, JSON and grammars spell it.
            pub fn name(self) -> &'static str {
                match self {
                    $(Code::$variant => $name,)+
                }
            }

            /// What it means, in a sentence or two.
            pub fn meaning(self) -> &'static str {
                match self {
                    $(Code::$variant => concat!($($meaning),+).trim_start(),)+
                }
            }
        }
    };
}

codes! {
    // Reading a file
    /// The file is in no format that is read as a drawing.
    NotDrawing = "not-drawing",
    /// A scan or a screenshot stands where lines and text are needed.
    Bitmap = "bitmap",
    /// A PDF is damaged, or what it shows is up to the viewer.
    BadPdf = "bad-pdf",
    /// A PDF needs a password.
    Encrypted = "encrypted",
    /// A DXF is damaged, or has entities that are not read.
    BadDxf = "bad-dxf",
    /// A sheet of symbols does not show each apart, with its meaning.
    BadSymbols = "bad-symbols",
    /// PLCopen XML lacks what the schema asks for.
    BadPlcopen = "bad-plcopen",
    /// A CSV file or a workbook cannot be read, or has the wrong columns.
    BadTable = "bad-table",
    /// A controller's file has a mistake, or there is none for a printout.
    BadController = "bad-controller",
    /// XML is not well formed.
    MalformedXml = "malformed-xml",
    /// Text is in an encoding that is not known for certain.
    Encoding = "encoding",
    /// An SVG mask may hide part of the drawing.
    SvgMask = "svg-mask",
    /// An SVG colour cannot be worked out.
    SvgColour = "svg-colour",
    /// A CSS transform cannot be read.
    SvgTransform = "svg-transform",
    /// Something paints or hides in a network, and the reader cannot tell what.
    UnknownPaint = "unknown-paint",
    /// Lines of a PDF lie under a soft mask, and are taken to show.
    SoftMask = "soft-mask",
    /// Text is drawn as shapes, and was read from them or from clear text that lies on them.
    OutlinedText = "outlined-text",
    /// The outline of a letter could be two characters.
    DoubtfulCharacter = "doubtful-character",
    /// Lettering is drawn with single strokes, and is not read.
    StrokedText = "stroked-text",
    /// A coordinate is no number, or is too large.
    OutOfRange = "out-of-range",
    /// The input is past a limit, or another bound.
    TooLarge = "too-large",
    /// A file cannot be opened.
    Io = "io",

    // Choosing the language
    /// No language fits the page. A grammar's `require` gives this too, and the page is passed
    /// over.
    NoDiagram = "no-diagram",
    /// Some pages have no diagram.
    PassedOver = "passed-over",
    /// Two languages fit, and give different programs.
    AmbiguousLanguage = "ambiguous-language",
    /// The program cannot be written or drawn in the format that is asked for.
    Format = "format",

    // Grammars
    /// A grammar file has a mistake.
    Grammar = "grammar",
    /// A grammar's option cannot take the value that is given.
    Option = "option",
    /// A ready-made component does not fit the grammar.
    Component = "component",
    /// A file of cases has a mistake, or does not test what it seems to.
    Cases = "cases",
    /// The drawing does not fit the grammar, or Bloqqi text does not parse.
    Syntax = "syntax",
    /// A grammar's equation rejects the drawing.
    Semantics = "semantics",
    /// Ink in a region has no role, or a symbol reaches no terminal.
    UnreadInk = "unread-ink",
    /// A label fits two things nearly as well.
    CloseCall = "close-call",
    /// Two symbols are drawn on each other.
    Overlap = "overlap",
    /// Attributes need each other's values.
    AttributeCycle = "attribute-cycle",
    /// The general parser could not decide within its steps.
    OutOfBudget = "out-of-budget",

    // Wires and symbols
    /// A wire goes on elsewhere. Pages that a grammar says this of are read again with their
    /// neighbours.
    CutOff = "cut-off",
    /// A wire or a pin leads nowhere.
    Dangling = "dangling",
    /// A wire has a gap.
    BrokenWire = "broken-wire",
    /// A wire connects the two sides of a symbol.
    ShortCircuit = "short-circuit",
    /// A rung ends without doing anything.
    NoCoil = "no-coil",
    /// No rail is drawn, so one is assumed.
    NoRail = "no-rail",
    /// A contact lacks one of its bars.
    HalfContact = "half-contact",
    /// Ink in a circuit is no known symbol.
    UnknownSymbol = "unknown-symbol",
    /// A symbol has a mark that is not known, or cannot stand there.
    UnknownMark = "unknown-mark",
    /// A symbol needs a name and has none.
    MissingName = "missing-name",
    /// Ink or text beside a circuit is left out.
    StrayInk = "stray-ink",
    /// A symbol or its result is connected to nothing.
    Unwired = "unwired",
    /// A value is taken from what was printed beside a symbol.
    PrintedValue = "printed-value",
    /// A bit that the maker's controller drives is treated as a variable.
    SystemBit = "system-bit",
    /// Wires cross, and may or may not be joined.
    AmbiguousCrossing = "ambiguous-crossing",
    /// A name could belong to two things, or a thing have two names.
    AmbiguousName = "ambiguous-name",
    /// A pin could take two values.
    AmbiguousValue = "ambiguous-value",
    /// A feedback loop has no clear place to be cut.
    AmbiguousLoop = "ambiguous-loop",
    /// The order of networks is not clear.
    NetworkOrder = "network-order",
    /// The number of a network is missing between two others.
    MissingNetwork = "missing-network",

    // IEC 61131-3 programs
    /// ST, IL or SCL does not parse.
    IecSyntax = "iec-syntax",
    /// A program was translated with gaps, and still has their marks.
    Incomplete = "incomplete",
    /// Types do not agree.
    TypeClash = "type-clash",
    /// A value cannot be read, or does not fit its type.
    BadValue = "bad-value",
    /// A function or a function block is not known.
    UnknownBlock = "unknown-block",
    /// A block has no pin of that name.
    UnknownPin = "unknown-pin",
    /// A pin that needs a value has none.
    OpenPin = "open-pin",
    /// A name has no declaration.
    Undeclared = "undeclared",
    /// A name has two declarations.
    DeclaredTwice = "declared-twice",
    /// A POU or a type uses itself.
    Recursion = "recursion",
    /// The program uses what is not supported.
    Unsupported = "unsupported",
    /// It is not clear which POU or diagram type is meant.
    WhichPou = "which-pou",
    /// Nothing tells a variable's type, so one is guessed.
    GuessedType = "guessed-type",
    /// Two spellings are taken for one variable.
    OneVariable = "one-variable",
    /// An address has the wrong size for its variable.
    AddressSize = "address-size",
    /// An instance is called twice in each scan.
    CalledTwice = "called-twice",
    /// A coil overrides an earlier one of the same variable.
    CoilTwice = "coil-twice",
    /// A variable is set, and nothing resets it.
    NeverReset = "never-reset",
    /// Logic writes an input.
    WritesInput = "writes-input",
    /// A condition can never be true.
    NeverTrue = "never-true",
    /// With real relays, power could also flow backwards.
    ReverseFlow = "reverse-flow",
    /// A loop is cut, so a value comes from the last scan.
    Feedback = "feedback",
    /// Instances of a plant wait for each other, so that none can be the first to change.
    InterlockRing = "interlock-ring",
    /// The result depends on the order in which values are stored.
    StoreOrder = "store-order",
    /// Some compiler will reject the output, or run it differently.
    Portability = "portability",
    /// Part of the input is not in the output.
    LeftOut = "left-out",
    /// A row of a table is about nothing in the program.
    UnusedRow = "unused-row",

    // Bloqqi
    /// A type contains or extends itself, or formulas need each other.
    Circular = "circular",
    /// Wires form a loop with no variable in it.
    Cycle = "cycle",
    /// More than one wire enters a port.
    TwoWires = "two-wires",
    /// A wire or a parameter goes the wrong way.
    Direction = "direction",
    /// A block cannot be redeclared so.
    Redeclare = "redeclare",
    /// A wire cannot be intercepted so.
    Interception = "interception",
    /// A wiring does not fit where it is applied.
    Wiring = "wiring",
    /// A feature is declared or selected wrongly.
    Feature = "feature",
    /// A recommendation is declared wrongly.
    Recommendation = "recommendation",
    /// A configuration is declared wrongly.
    Configuration = "configuration",
    /// A modifier is repeated, or cannot stand there.
    Modifier = "modifier",
    /// An abstract type is used as if it were whole.
    Abstract = "abstract",
    /// A function is called wrongly.
    Call = "call",
    /// A function returns wrongly.
    Return = "return",
    /// A divisor is the constant zero.
    DivisionByZero = "division-by-zero",
    /// Something is drawn as inherited, and no supertype has it.
    NotInherited = "not-inherited",
    /// The order of supertypes is taken from the drawing.
    SupertypeOrder = "supertype-order",
    /// The order of unlabelled ports is taken from the drawing.
    PortOrder = "port-order",
    /// Timers are right at one period only.
    Period = "period",

    // Flowcharts
    /// A line splits without a decision.
    Fork = "fork",
    /// A decision has another number of exits than two.
    Exits = "exits",
    /// The exits of a decision do not say which is which.
    Unlabelled = "unlabelled",
    /// The text of a step or a decision is no code.
    NotCode = "not-code",

    // State machines and sequential function charts
    /// No state is marked as the initial one, several are, or the mark has a condition.
    InitialState = "initial-state",
    /// No transitions lead from the initial state to this one.
    Unreachable = "unreachable",
    /// A step can be entered while it is still active.
    UnsafeChart = "unsafe-chart",
    /// Two ways out of a step can be open at once, and only their order decides.
    OpenChoice = "open-choice",

    // Templates
    /// A template is used as a program, or its directives are at fault.
    Template = "template",
    /// A formula is faulty.
    Formula = "formula",
    /// It is not clear what a frame holds.
    AmbiguousFrame = "ambiguous-frame",
    /// The sheet lacks a column, or the rows, that a template needs.
    MissingColumn = "missing-column",
    /// Two instances or tags claim one name or address.
    Collision = "collision",
    /// An instance reads a signal that no instance writes.
    NeverWritten = "never-written",
    /// An instance was edited by hand, and should change too.
    Edited = "edited",

    // Corrections
    /// A corrections file has a mistake.
    BadCorrections = "bad-corrections",
    /// A correction is for a network that has changed or gone, or it has no effect.
    StaleCorrection = "stale-correction",
    /// Warnings are denied, and there are some that no correction accepts.
    DeniedWarnings = "denied-warnings",

    // Running and comparing
    /// A run divided by zero, left an array, or did not end, or the model of its plant failed.
    Runtime = "runtime",
    /// An FMU is damaged, is for another platform or another version of FMI, or cannot be loaded.
    BadFmu = "bad-fmu",
    /// An FMU has logged a warning.
    FmuWarning = "fmu-warning",
    /// A signal of a closed loop is joined to nothing.
    OpenSignal = "open-signal",
    /// A variable differs between two programs.
    Differs = "differs",
    /// It is not known whether a variable differs.
    NotDecided = "not-decided",
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
