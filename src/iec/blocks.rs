//! The pins of the standard function blocks.

pub(super) const BOOL: &str = "BOOL";
pub(super) const TIME: &str = "TIME";

/// Pins by name, each with its type.
pub(super) struct Signature {
    pub inputs: Vec<(&'static str, &'static str)>,
    pub outputs: Vec<(&'static str, &'static str)>,
}

/// `name` is in capitals.
pub(super) fn standard(name: &str) -> Option<Signature> {
    let counted = ["DINT", "LINT", "UDINT", "ULINT"]
        .into_iter()
        .find_map(|number| Some((name.strip_suffix(number)?.strip_suffix('_')?, number)));
    let (family, number) = counted.filter(|(family, _)| family.starts_with("CT")).unwrap_or((name, "INT"));
    let (inputs, outputs) = match family {
        "TON" | "TOF" | "TP" => ("IN PT", "Q ET"),
        "CTU" => ("CU R PV", "Q CV"),
        "CTD" => ("CD LD PV", "Q CV"),
        "CTUD" => ("CU CD R LD PV", "QU QD CV"),
        "SR" => ("S1 R", "Q1"),
        "RS" => ("S R1", "Q1"),
        "R_TRIG" | "F_TRIG" => ("CLK", "Q"),
        _ => return None,
    };
    let typed = |pin: &'static str| match pin {
        "PT" | "ET" => (pin, TIME),
        "PV" | "CV" => (pin, number),
        _ => (pin, BOOL),
    };
    Some(Signature { inputs: inputs.split(' ').map(typed).collect(), outputs: outputs.split(' ').map(typed).collect() })
}

/// The pin that a drawn name means. Some tools spell the pins out.
pub(super) fn pin(pins: &[(&'static str, &'static str)], drawn: &str) -> Option<(&'static str, &'static str)> {
    let drawn = drawn.to_ascii_uppercase();
    let name = [("RESET", "R"), ("RESET1", "R1"), ("SET", "S"), ("SET1", "S1"), ("LOAD", "LD")]
        .into_iter()
        .find(|long| long.0 == drawn);
    pins.iter().copied().find(|pin| pin.0 == name.map_or(drawn.as_str(), |name| name.1))
}
