//! Writes an IEC 61131-3 program as Bloqqi: each operation becomes a block, and what lasts between scans a `var`.

use std::fmt::Write as _;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Checked;
use super::resolve::standard_names;
use super::syntax::is_name;
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::iec::dataflow::{Elementary, Graph, Id, Node, Operator, Role, Scan, Settings, Slot};
use crate::iec::{self, Name};

/// A TIME is an Int that counts milliseconds.
const MILLISECOND: i128 = 1_000_000;
pub(crate) const DEFAULT_PERIOD: Duration = Duration::from_millis(100);

pub(crate) fn from_iec(
    program: &iec::Program,
    period: Option<Duration>,
    warnings: &mut Vec<Diagnostic>,
) -> Checked<String> {
    let names = standard_names().chain(["Main".into()]).collect();
    let (types, text, doubts) = Default::default();
    let mut writer = Writer {
        program,
        period: period.unwrap_or(DEFAULT_PERIOD),
        names,
        types,
        text,
        has_timers: false,
        doubts,
    };
    writer.diagram(None, "Main")?;
    warnings.append(&mut writer.doubts);
    if !writer.has_timers {
        return Ok(writer.text);
    }
    if period.is_none() {
        let doubt = Diagnostic::warning(
            Code::Period,
            format!("the timers are right only if the program runs every {DEFAULT_PERIOD:?}"),
        );
        warnings.push(doubt.hint("give its period with --period"));
    }
    Ok(format!(
        "// Times are in milliseconds. Run this every {:?}.\n{}",
        writer.period, writer.text
    ))
}

struct Writer<'a> {
    program: &'a iec::Program,
    period: Duration,
    /// Those of types.
    names: FxHashSet<String>,
    /// The diagram type of each function block, and the function that wraps each narrow integer.
    types: FxHashMap<Name, String>,
    text: String,
    has_timers: bool,
    doubts: Vec<Diagnostic>,
}

/// A legal name that is not taken yet.
fn fresh(wish: &str, taken: &mut FxHashSet<String>) -> String {
    let stem = wish
        .replace(['.', '[', ',', ' '], "_")
        .replace('-', "m")
        .replace([']', '#', '%'], "");
    let stem = if is_name(&stem) {
        stem
    } else {
        format!("v_{stem}")
    };
    [stem.clone()]
        .into_iter()
        .chain((2..).map(|number| format!("{stem}_{number}")))
        .find(|name| taken.insert(name.clone()))
        .unwrap_or(stem)
}

fn refusal(what: String, place: Place) -> Diagnostic {
    Diagnostic::error(Code::Unsupported, format!("Bloqqi has nothing like {what}"))
        .at(place)
        .hint("translate to another language, or leave this out")
}

fn type_name(ty: Option<Elementary>, place: Place) -> Checked<&'static str> {
    use Elementary::{Bool, Byte, Dint, Int, Lreal, Real, Sint, Time, Uint, Usint, Word};
    match ty {
        Some(Bool) => Ok("Bool"),
        Some(Sint | Int | Dint | Usint | Uint | Byte | Word | Time) => Ok("Int"),
        Some(Real | Lreal) => Ok("Real"),
        _ => Err(refusal(
            ty.map_or("an enumeration".into(), |ty| {
                format!("the type {}", ty.name())
            }),
            place,
        )),
    }
}

impl Writer<'_> {
    /// Appends the diagram type of a function block, or of the main POU.
    fn diagram(&mut self, block: Option<&Name>, name: &str) -> Checked<()> {
        let mut graph = Graph::default();
        let scan = self.program.steady_scan(
            block,
            &mut graph,
            Settings {
                period: Some(self.period),
                ..Default::default()
            },
        )?;
        self.has_timers |= scan.has_timers;
        if scan.has_timers && self.period.as_nanos() as i128 % MILLISECOND != 0 {
            return Err(refusal(
                "a period that is no whole number of milliseconds".into(),
                Place::Whole,
            ));
        }
        let (taken, counts, sources, pending, params, variables, blocks, flows, started, states) =
            Default::default();
        let slots = scan.slots.iter().map(|slot| (slot.before, slot)).collect();
        let mut body = Body {
            writer: self,
            graph: &graph,
            slots,
            taken,
            counts,
            sources,
            pending,
            params,
            variables,
            blocks,
            flows,
            started,
            states,
        };
        body.write(&scan, block.is_some())?;
        let Body {
            params: [inputs, outputs],
            variables,
            blocks,
            flows,
            ..
        } = body;
        let params = if block.is_some() {
            super::syntax::spelt_params(inputs, outputs)
        } else {
            String::new()
        };
        _ = writeln!(
            self.text,
            "diagramtype {name}{params} {{\n{}{blocks}{flows}}}",
            variables.concat()
        );
        Ok(())
    }

    fn block_type(&mut self, block: &Name) -> Checked<String> {
        if !self.types.contains_key(block) {
            let name = fresh(block, &mut self.names);
            self.diagram(Some(block), &name)?;
            self.types.insert(block.clone(), name);
        }
        Ok(self.types[block].clone())
    }

    /// The function that wraps an Int round as the narrower type does.
    fn wrapper(&mut self, ty: Elementary) -> Option<String> {
        let range = ty.range().filter(|_| (8..32).contains(&ty.bits()))?;
        let name = self.types.entry(ty.name().into()).or_insert_with(|| {
            let (name, count) = (fresh(&format!("Wrap{}", ty.name()), &mut self.names), 1 << ty.bits());
            _ = writeln!(
                self.text,
                "function {name}(in: Int => out: Int) {{\n  out = (in % {count} + {count}) % {count};\n  if (out > {}) {{\n    out = out - {count};\n  }}\n}}",
                range.end()
            );
            name
        });
        Some(name.clone())
    }
}

/// The name that a pin of a function block has in its diagram type.
fn port(pin: &str) -> String {
    fresh(pin, &mut FxHashSet::default())
}

struct Body<'a, 'w> {
    writer: &'a mut Writer<'w>,
    graph: &'a Graph,
    /// By the value that each has before the scan.
    slots: FxHashMap<Id, &'a Slot>,
    taken: FxHashSet<String>,
    counts: FxHashMap<String, usize>,
    /// What gives the value of each node.
    sources: FxHashMap<Id, String>,
    /// The variables that are read, each with what it is to get.
    pending: Vec<(String, Id, Option<Name>)>,
    params: [Vec<String>; 2],
    /// Inputs, outputs, then state. In that order no store is seen by a later one.
    variables: [String; 3],
    blocks: String,
    flows: String,
    started: Option<String>,
    /// The type of each `var`.
    states: FxHashMap<String, String>,
}

impl<'a> Body<'a, '_> {
    fn write(&mut self, scan: &'a Scan, is_block: bool) -> Checked<()> {
        let mut outputs = Vec::new();
        for slot in &scan.slots {
            let is_input = slot.role == Role::Input
                || !is_block
                    && slot.role != Role::Hidden
                    && slot.after == slot.before
                    && !slot.is_constant;
            let is_output = !is_input
                && if is_block {
                    slot.role == Role::Output
                } else {
                    slot.role != Role::Hidden && !slot.is_constant
                };
            if !is_input && !is_output {
                continue;
            }
            let (name, ty) = (
                fresh(&slot.path, &mut self.taken),
                type_name(self.graph.ty(slot.before), slot.place)?,
            );
            if is_input
                && !is_block
                && slot.is_setting
                && !matches!(
                    self.graph.node(slot.initial),
                    Node::Integer(0) | Node::Real(0)
                )
            {
                let doubt = Diagnostic::warning(
                    Code::LeftOut,
                    format!("the input `{name}` loses its initial value"),
                );
                self.writer
                    .doubts
                    .push(doubt.at(slot.place).hint("give it that value from outside"));
            }
            let drawn = (!slot.drawn_as.is_empty()).then(|| {
                format!(
                    " // drawn as: {}",
                    slot.drawn_as.join("|").replace(char::is_control, " ")
                )
            });
            if is_block {
                self.params[usize::from(is_output)].push(format!("{name}: {ty}"));
            } else {
                _ = writeln!(
                    self.variables[usize::from(is_output)],
                    "  {} {name}: {ty};{}",
                    if is_input { "input" } else { "output" },
                    drawn.unwrap_or_default()
                );
            }
            if is_input {
                _ = self.sources.insert(slot.before, name)
            } else {
                outputs.push((name, slot.after))
            }
        }
        for (name, value) in outputs {
            let source = self.source(value)?;
            self.connect(&source, &name);
        }
        while let Some((name, value, pin)) = self.pending.pop() {
            let mut source = self.source(value)?
                + &pin
                    .as_ref()
                    .map_or(String::new(), |pin| format!(".{}", port(pin)));
            // The reference compiler would let it see the new value of a variable that fed it directly.
            if let Some(ty) = self.states.get(&source).filter(|_| source != name).cloned() {
                source = self.select(&ty, "true", &source, &source);
            }
            self.connect(&source, &name);
        }
        Ok(())
    }

    fn connect(&mut self, source: &str, target: &str) {
        _ = writeln!(self.flows, "  connect({source}, {target});");
    }

    /// Adds a block, and returns its name.
    fn block(&mut self, ty: &str, inputs: &[(&str, &str)]) -> String {
        let count = self.counts.entry(ty.into()).or_default();
        let name = std::iter::repeat_with(|| format!("{ty}_{}", (*count += 1, *count).1))
            .find(|name| self.taken.insert(name.clone()))
            .unwrap_or_default();
        _ = writeln!(self.blocks, "  {name};");
        inputs
            .iter()
            .for_each(|(port, source)| self.connect(source, &format!("{name}.{port}")));
        name
    }

    fn unary(&mut self, ty: &str, value: &str) -> String {
        self.block(ty, &[("in", value)]) + ".out"
    }

    fn binary(&mut self, ty: &str, a: &str, b: &str) -> String {
        self.block(ty, &[("in1", a), ("in2", b)]) + ".out"
    }

    fn select(&mut self, ty: &str, test: &str, a: &str, b: &str) -> String {
        self.block(
            &format!("Sel{ty}"),
            &[("sel", test), ("in1", a), ("in2", b)],
        ) + ".out"
    }

    fn wrapped(&mut self, value: String, ty: Option<Elementary>) -> String {
        ty.and_then(|ty| self.writer.wrapper(ty))
            .map_or(value.clone(), |wrapper| self.unary(&wrapper, &value))
    }

    /// Writes the blocks that give a value, those of its operands first.
    fn source(&mut self, root: Id) -> Checked<String> {
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            let operands = match self.graph.node(id) {
                Node::Call(_, _, inputs) => inputs.iter().map(|input| input.1).collect(),
                Node::Pin(state, _) if matches!(self.graph.node(*state), Node::Variable(_)) => {
                    Vec::new()
                }
                node => node.operands(),
            };
            let missing: Vec<Id> = operands
                .into_iter()
                .rev()
                .filter(|operand| !self.sources.contains_key(operand))
                .collect();
            if self.sources.contains_key(&id) {
                continue;
            } else if missing.is_empty() {
                let source = self.node(id)?;
                self.sources.insert(id, source);
            } else {
                pending.extend([id].into_iter().chain(missing));
            }
        }
        Ok(self.sources[&root].clone())
    }

    fn variable(&mut self, wish: &str, ty: &str) -> String {
        let name = fresh(wish, &mut self.taken);
        _ = writeln!(self.variables[2], "  var {name}: {ty};");
        self.states.insert(name.clone(), ty.into());
        name
    }

    fn node(&mut self, id: Id) -> Checked<String> {
        let (graph, place, own) = (self.graph, self.graph.place(id), self.graph.ty(id));
        let of = |body: &Self, operand: &Id| body.sources[operand].clone();
        if let Node::Call(block, state, inputs) = graph.node(id) {
            let (ty, name) = (
                self.writer.block_type(block)?,
                fresh(&self.slots[state].path, &mut self.taken),
            );
            _ = writeln!(self.blocks, "  {name}: {ty};");
            inputs.iter().for_each(|(pin, value)| {
                self.connect(&of(self, value), &format!("{name}.{}", port(pin)))
            });
            return Ok(name);
        }
        let ty = type_name(own, place)?;
        if own == Some(Elementary::Real)
            && self
                .writer
                .doubts
                .iter()
                .all(|doubt| !doubt.is(Code::Portability))
        {
            let doubt = Diagnostic::warning(
                Code::Portability,
                "a REAL has 32 bits and becomes a Real of 64, so results are rounded less",
            );
            self.writer.doubts.push(
                doubt
                    .at(place)
                    .hint("see that no comparison relies on the rounding"),
            );
        }
        Ok(match graph.node(id) {
            Node::Integer(truth) if ty == "Bool" => (*truth != 0).to_string(),
            Node::Integer(time) if own == Some(Elementary::Time) => {
                let whole = i32::try_from(time / MILLISECOND)
                    .ok()
                    .filter(|whole| time % MILLISECOND == 0 && whole.abs() <= 2_000_000_000);
                whole
                    .ok_or_else(|| {
                        refusal(
                            "a time that is no whole number of milliseconds, or is over 23 days"
                                .into(),
                            place,
                        )
                    })?
                    .to_string()
            }
            // The reference compiler cannot read the least Int.
            Node::Integer(number) if *number == i32::MIN.into() => {
                self.binary("Sub", "-2147483647", "1")
            }
            Node::Integer(number) => number.to_string(),
            Node::Real(bits) => Some(format!("{:?}", f64::from_bits(*bits)))
                .map(|text| {
                    if text.contains('.') {
                        text
                    } else {
                        text.replace('e', ".0e")
                    }
                })
                .unwrap_or_default(),
            Node::Variable(_) => self.remembered(self.slots[&id], ty)?,
            Node::Pin(state, pin) => match self.slots.get(state).copied() {
                Some(slot) => {
                    let name = self.variable(&format!("{} {pin} before", slot.path), ty);
                    self.pending
                        .push((name.clone(), slot.after, Some(pin.clone())));
                    name
                }
                None => format!("{}.{}", of(self, state), port(pin)),
            },
            Node::Not(inner) if ty == "Bool" => self.unary("Not", &of(self, inner)),
            Node::Select(test, a, b) => {
                self.select(ty, &of(self, test), &of(self, a), &of(self, b))
            }
            Node::Binary(operator, a, b) => {
                let shared = if operator.compares() {
                    type_name(graph.ty(*a), place)?
                } else {
                    ty
                };
                let value = self.operation(*operator, shared, &of(self, a), &of(self, b));
                let value = value.filter(|_| {
                    ty == "Real"
                        || graph
                            .ty(*b)
                            .is_none_or(|ty| type_name(Some(ty), place) != Ok("Real"))
                        || operator.compares()
                });
                let value = value.ok_or_else(|| {
                    refusal(
                        format!(
                            "`{}` on a {}",
                            operator.name(),
                            graph.ty(*a).map_or("value", Elementary::name)
                        ),
                        place,
                    )
                })?;
                if matches!(
                    operator,
                    Operator::Add | Operator::Sub | Operator::Mul | Operator::Div
                ) {
                    self.wrapped(value, own)
                } else {
                    value
                }
            }
            Node::Function(name, arguments) => {
                let from = graph.ty(arguments[0]).filter(|from| {
                    name.contains("_TO_")
                        && !name.contains("BCD")
                        && ![Some(*from), own].contains(&Some(Elementary::Time))
                });
                let value = of(self, &arguments[0]);
                match (
                    from.map(|from| type_name(Some(from), place)).transpose()?,
                    ty,
                ) {
                    (Some("Bool"), _) => self.select(
                        ty,
                        &value,
                        if ty == "Real" { "1.0" } else { "1" },
                        if ty == "Real" { "0.0" } else { "0" },
                    ),
                    (Some("Int"), "Bool") => self.binary("Ne", &value, "0"),
                    (Some("Int"), "Int")
                        if !from.zip(own).is_some_and(|(from, to)| from.widens_to(to)) =>
                    {
                        self.wrapped(value, own)
                    }
                    (Some("Int"), _) | (Some("Real"), "Real") => value,
                    _ => return Err(refusal(format!("`{name}`"), place)),
                }
            }
            _ => {
                return Err(refusal(
                    format!("`NOT` on a {}", own.map_or("value", Elementary::name)),
                    place,
                ));
            }
        })
    }

    /// The value that a slot had in the period before.
    fn remembered(&mut self, slot: &'a Slot, ty: &str) -> Checked<String> {
        let name = self.variable(
            &if slot.role == Role::Hidden {
                slot.path.clone()
            } else {
                format!("{} before", slot.path)
            },
            ty,
        );
        self.pending.push((name.clone(), slot.after, None));
        if matches!(
            self.graph.node(slot.initial),
            Node::Integer(0) | Node::Real(0)
        ) {
            return Ok(name);
        }
        // Every `var` starts at zero.
        if self.started.is_none() {
            let started = self.variable("has_started", "Bool");
            self.connect("true", &started);
            self.started = Some(started);
        }
        let initial = self.node(slot.initial)?;
        Ok(self.select(
            ty,
            &self.started.clone().unwrap_or_default(),
            &name,
            &initial,
        ))
    }

    fn operation(&mut self, operator: Operator, ty: &str, a: &str, b: &str) -> Option<String> {
        use Operator::{Add, And, Div, Eq, Ge, Gt, Le, Lt, Mod, Mul, Ne, Or, Sub, Xor};
        let word = operator.name()[..1].to_string() + &operator.name()[1..].to_lowercase();
        Some(match (ty, operator) {
            ("Bool", And | Or | Xor)
            | ("Int", Add | Sub | Mul | Div | Mod | Eq | Ne | Lt | Le | Gt | Ge) => {
                self.binary(&word, a, b)
            }
            ("Real", Add | Sub | Mul | Div | Gt) => self.binary(&format!("R{word}"), a, b),
            ("Bool", Ne) => self.binary("Xor", a, b),
            ("Bool", Gt) => {
                let without = self.unary("Not", b);
                self.binary("And", a, &without)
            }
            ("Real", Ne) => {
                let (above, below) = (self.binary("RGt", a, b), self.binary("RGt", b, a));
                self.binary("Or", &above, &below)
            }
            (_, Lt) => return self.operation(Gt, ty, b, a),
            (_, Eq | Le | Ge) => {
                let opposite = self.operation(
                    if operator == Eq {
                        Ne
                    } else if operator == Le {
                        Gt
                    } else {
                        Lt
                    },
                    ty,
                    a,
                    b,
                )?;
                self.unary("Not", &opposite)
            }
            _ => return None,
        })
    }
}
