//! Random sound programs in Bloqqi, with names and values that suit IEC 61131-3 badly.
//!
//! A seed gives the same program on every machine. Every loop ends, and nothing is recursive.

use super::random_program::dice::Dice;

const SCANS: usize = 15;
const PRIMITIVES: [&str; 3] = ["Int", "Real", "Bool"];
const DATA: [&str; 7] = ["Int", "Int", "Real", "Real", "Bool", "Bool", "Pair"];
/// Words of ST and IL, names of the program's types, and what such names are changed to.
const AWKWARD_NAMES: &str =
    "in step v_step max then r s time pair d0 fb_d0 f1 state cycle_time end_ ton ld a__b";

/// Each with the types of its inputs and outputs, by their first letters.
const BUILT_IN: [(&str, &str, &str); 21] = [
    ("Add Sub Mul Div Div Mod", "in1:I in2:I", "out:I"),
    ("RAdd RSub RMul RDiv", "in1:R in2:R", "out:R"),
    ("Eq Ne Ge Gt Le Lt", "in1:I in2:I", "out:B"),
    ("RGt REq RNe RGe RLe RLt", "in1:R in2:R", "out:B"),
    ("And Or Xor", "in1:B in2:B", "out:B"),
    ("Neg", "in:I", "out:I"),
    ("RNeg", "in:R", "out:R"),
    ("Not", "in:B", "out:B"),
    ("Move", "in1:B", "out:B"),
    ("SelInt", "sel:B in1:I in2:I", "out:I"),
    ("SelReal", "sel:B in1:R in2:R", "out:R"),
    ("SelBool", "sel:B in1:B in2:B", "out:B"),
    ("Mux3", "K:I in1:I in2:I in3:I", "out:I"),
    ("Max", "in1:I in2:I", "max:I index:I"),
    ("Min", "in1:I in2:I", "min:I index:I"),
    ("R_TRIG F_TRIG", "CLK:B", "Q:B"),
    ("TON TOF TP", "IN:B PT:I", "Q:B ET:I"),
    ("CTU", "CU:B R:B PV:I", "Q:B CV:I"),
    ("CTD", "CD:B LD:B PV:I", "Q:B CV:I"),
    ("Period", "", "seconds:R"),
    ("PID", "SP:R PV:R KP:R TI:R TD:R low:R high:R", "out:R"),
];
const IMPORTED: &str = "REq RNe RGe RLe RLt R_TRIG F_TRIG TON TOF TP CTU CTD Period PID";

pub struct RandomBloqqi {
    pub text: String,
    /// A table with a column for each input.
    pub inputs: String,
}

impl RandomBloqqi {
    pub fn new(seed: u64) -> Self {
        let mut maker = Maker {
            dice: Dice::new(seed),
            text: String::new(),
            types: Vec::new(),
            functions: Vec::new(),
            names: Vec::new(),
            count: 0,
        };
        for name in IMPORTED.split(' ') {
            maker.text += &format!("import control.{name};\n");
        }
        maker.text += "struct Pair { whole: Int; real: Real; }\n";
        for name in ["F0", "F1", "Abs"] {
            maker.function(name);
        }
        maker.machine("M0");
        for name in ["D0", "Ramp"] {
            maker.diagram(name);
        }
        let columns = maker.diagram("Main");
        Self {
            inputs: maker.table(&columns),
            text: maker.text,
        }
    }
}

/// A name or a path, and its type.
type Typed = (String, &'static str);

#[derive(Clone)]
struct BlockType {
    name: String,
    inputs: Vec<Typed>,
    outputs: Vec<Typed>,
    /// Its `input` variables, at any depth. Only a diagram type has any, and it always has one.
    columns: Vec<Typed>,
}

struct Maker {
    dice: Dice,
    text: String,
    /// Those that are declared so far.
    types: Vec<BlockType>,
    /// Those of them that an expression can call.
    functions: Vec<BlockType>,
    /// The awkward names that the present type has not used.
    names: Vec<&'static str>,
    count: usize,
}

impl Maker {
    fn begin_type(&mut self) {
        self.names = AWKWARD_NAMES.split(' ').collect();
    }

    fn name(&mut self) -> String {
        self.count += 1;
        if self.names.is_empty() || self.dice.percent(60) {
            return format!("x{}", self.count);
        }
        let position = self.dice.below(self.names.len());
        self.names.swap_remove(position).into()
    }

    /// At least one.
    fn members(&mut self, at_most: usize, types: &[&'static str]) -> Vec<Typed> {
        let count = 1 + self.dice.below(at_most);
        (0..count)
            .map(|_| (self.name(), self.dice.pick(types)))
            .collect()
    }

    fn literal(&mut self, ty: &str) -> String {
        let choices = match ty {
            "Int" => "0 1 -1 2 3 -7 250 40000 2147483647 -2147483647",
            "Real" => "0.0 1.0 0.1 -2.5 3.141592653589793 1.0e10 16777217.0",
            _ => "true false",
        };
        let choices: Vec<&str> = choices.split(' ').collect();
        self.dice.pick(&choices).into()
    }

    fn table(&mut self, columns: &[Typed]) -> String {
        let headings: Vec<&str> = columns.iter().map(|(name, _)| &**name).collect();
        let mut table = headings.join(",") + "\n";
        let mut row = vec![String::new(); columns.len()];
        for _ in 0..SCANS {
            for (cell, (_, ty)) in row.iter_mut().zip(columns) {
                if cell.is_empty() || self.dice.percent(40) {
                    *cell = self.literal(ty);
                }
            }
            table += &(row.join(",") + "\n");
        }
        table
    }

    fn declare(&mut self, keyword: &str, ty: BlockType, body: &str) {
        let (inputs, outputs) = (declared(&ty.inputs, ""), declared(&ty.outputs, ""));
        let params = format!("{} => {}", inputs.join(", "), outputs.join(", "));
        let params = params.trim_end_matches(" => ");
        self.text += &format!("{keyword} {}({params}) {{\n{body}}}\n", ty.name);
        self.types.push(ty);
    }

    fn signature(&mut self, name: &str, types: &[&'static str]) -> BlockType {
        self.begin_type();
        BlockType {
            name: name.into(),
            inputs: self.members(3, types),
            outputs: self.members(2, types),
            columns: Vec::new(),
        }
    }

    fn function(&mut self, name: &str) {
        let ty = self.signature(name, &PRIMITIVES);
        let mut scope = [&ty.inputs[..], &ty.outputs].concat();
        let mut body = self.statements(&mut scope, 2);
        body += &self.assignments(&ty.outputs[..1], &scope);
        if ty.outputs.len() == 1 {
            self.functions.push(ty.clone());
        }
        self.declare("function", ty, &body);
    }

    fn statements(&mut self, scope: &mut Vec<Typed>, depth: usize) -> String {
        let mut text = String::new();
        for _ in 0..1 + self.dice.below(3) {
            text += &match self.dice.below(if depth == 0 { 2 } else { 4 }) {
                0 => {
                    let target = self.dice.pick(scope);
                    self.assignments(&[target], scope)
                }
                1 => {
                    let (name, ty) = (self.name(), self.dice.pick(&PRIMITIVES));
                    let value = self.expression(ty, scope, 2);
                    scope.push((name.clone(), ty));
                    format!("{ty} {name} = {value};\n")
                }
                2 => {
                    let test = self.expression("Bool", scope, 2);
                    let [first, second] =
                        [(); 2].map(|()| self.statements(&mut scope.clone(), depth - 1));
                    let ending = self.dice.pick(&["", "", "return;"]);
                    format!("if ({test}) {{\n{first}{ending}}} else {{\n{second}}}\n")
                }
                _ => {
                    let pass = self.name();
                    let body = self.statements(&mut scope.clone(), depth - 1);
                    format!("Int {pass}; while ({pass} < 3) {{\n{body}{pass} = {pass} + 1; }}\n")
                }
            };
        }
        text
    }

    fn assignments(&mut self, targets: &[Typed], scope: &[Typed]) -> String {
        let mut text = String::new();
        for (name, ty) in targets {
            text += &format!("{name} = {};\n", self.expression(ty, scope, 3));
        }
        text
    }

    fn expression(&mut self, ty: &'static str, scope: &[Typed], depth: usize) -> String {
        let ty = match ty {
            "Real" if self.dice.percent(20) => "Int",
            _ => ty,
        };
        if depth == 0 || self.dice.percent(20) {
            return self.source(ty, scope);
        }
        let callee = self.dice.pick_any(&self.functions);
        if let Some(callee) = callee.filter(|own| own.outputs[0].1 == ty)
            && self.dice.percent(40)
        {
            let arguments: Vec<String> = (callee.inputs.iter())
                .map(|(_, ty)| self.expression(ty, scope, depth - 1))
                .collect();
            return format!("{}({})", callee.name, arguments.join(", "));
        }
        let (operands, forms): (_, &[&str]) = match ty {
            "Int" => ("Int", &INT_FORMS),
            "Real" => ("Real", &REAL_FORMS),
            _ => self.dice.pick(&[
                ("Bool", &["A && B", "A || B", "A == B", "A != B", "!A"][..]),
                ("Int", &["A == B", "A != B", "A <= B"]),
                ("Real", &["A < B", "A >= B", "A > B"]),
            ]),
        };
        let [a, b] = [(); 2].map(|()| self.expression(operands, scope, depth - 1));
        let form = self.dice.pick(forms).replace('A', "@").replace('B', "#");
        format!("({})", form.replace('@', &a).replace('#', &b))
    }

    /// One of the sources that fits the type, or a literal.
    fn source(&mut self, ty: &str, sources: &[Typed]) -> String {
        let mut fitting = Vec::new();
        for (name, own) in sources {
            match (*own, ty) {
                ("Pair", "Int") => fitting.push(format!("{name}.whole")),
                ("Pair", "Real") => fitting.push(format!("{name}.real")),
                _ if *own == ty || (*own, ty) == ("Int", "Real") => fitting.push(name.clone()),
                _ => {}
            }
        }
        // The latest are the results of the most work.
        let latest = &fitting[fitting.len().saturating_sub(4)..];
        match self.dice.pick_any(latest) {
            Some(name) if ty == "Pair" || self.dice.percent(85) => name,
            _ => self.literal(ty),
        }
    }

    fn machine(&mut self, name: &str) {
        let mut ty = self.signature(name, &PRIMITIVES);
        let variables = self.members(2, &PRIMITIVES);
        let scope = [&ty.inputs[..], &variables].concat();
        let mut body = declared(&variables, "var ").join("; ") + ";\n";
        let targets = [&variables[..], &ty.outputs].concat();
        for state in ["First", "public Second", "Third"] {
            body += &format!("{state} {{\n{}}}\n", self.assignments(&targets, &scope));
        }
        for _ in 0..6 {
            let [from, to] = [(); 2].map(|()| self.dice.pick(&["First", "Second", "Third"]));
            body += &format!("{from} => {to}: {};\n", self.expression("Bool", &scope, 1));
        }
        let position = self.types.len();
        self.declare("statemachine", ty.clone(), &body);
        ty.outputs.push(("Second".into(), "Bool"));
        self.types[position] = ty;
    }

    /// Returns its `input` variables, at any depth.
    fn diagram(&mut self, name: &str) -> Vec<Typed> {
        let mut ty = self.signature(name, &DATA);
        let is_main = name == "Main";
        if is_main {
            (ty.inputs, ty.outputs) = (Vec::new(), Vec::new());
        }
        ty.columns = self.members(if is_main { 5 } else { 1 }, &PRIMITIVES);
        let states = self.members(4, &DATA);
        let outputs = self.members(2, &PRIMITIVES);
        let mut variables = declared(&ty.columns, "input ");
        variables.extend(declared(&states, "var "));
        variables.extend(declared(&outputs, "output "));

        let mut sources = [&ty.inputs[..], &states, &ty.columns].concat();
        let (mut blocks, mut wires) = (String::new(), String::new());
        for _ in 0..10 {
            let inner = self.block_type();
            let block = self.block(&inner, &mut blocks);
            let within = |(name, ty): &Typed| (format!("{block}.{name}"), *ty);
            for input in &inner.inputs {
                wires += &self.wire(&within(input), &sources);
            }
            ty.columns.extend(inner.columns.iter().map(within));
            for result in inner.outputs.iter().map(within) {
                if result.1 != "Pair" && self.dice.percent(40) {
                    self.count += 1;
                    variables.push(format!("output y{}: {}", self.count, result.1));
                    wires += &format!("connect({}, y{});\n", result.0, self.count);
                }
                sources.push(result);
            }
        }
        for target in ty.outputs.iter().chain(&outputs).chain(&states) {
            // Often a variable, so that the order of the stores matters.
            let from = if self.dice.percent(30) {
                &states
            } else {
                &sources
            };
            wires += &self.wire(target, from);
        }
        let columns = ty.columns.clone();
        let body = format!("{};\n{blocks}{wires}", variables.join("; "));
        self.declare("diagramtype", ty, &body);
        columns
    }

    fn block_type(&mut self) -> BlockType {
        if self.dice.percent(25) {
            return self.dice.pick(&self.types);
        }
        // The first rows have the most blocks.
        let rows = self.dice.pick(&[5, BUILT_IN.len()]);
        let (names, inputs, outputs) = self.dice.pick(&BUILT_IN[..rows]);
        let names: Vec<&str> = names.split(' ').collect();
        BlockType {
            name: self.dice.pick(&names).into(),
            inputs: ports(inputs),
            outputs: ports(outputs),
            columns: Vec::new(),
        }
    }

    /// Declares a block, and returns its name.
    fn block(&mut self, ty: &BlockType, declarations: &mut String) -> String {
        self.count += 1;
        let name = match self.dice.percent(50) {
            true => format!("{}_{}", ty.name, self.count),
            false => self.name(),
        };
        let is_diagram = !ty.columns.is_empty() || ["TON", "PID"].contains(&&*ty.name);
        // A field that nothing writes is zero at a port, but an open port once the block is inlined.
        let has_structs = (ty.inputs.iter().chain(&ty.outputs)).any(|(_, ty)| *ty == "Pair");
        let is_inline = is_diagram && !has_structs && self.dice.percent(50);
        let modifier = if is_inline { "inline " } else { "" };
        *declarations += &format!("{modifier}{name}: {};\n", ty.name);
        name
    }

    /// A struct is fed whole if it can be, and else in one field.
    fn wire(&mut self, (target, ty): &Typed, sources: &[Typed]) -> String {
        let has_whole = sources.iter().any(|(_, own)| *own == "Pair");
        if *ty == "Pair" && (!has_whole || self.dice.percent(50)) {
            return format!(
                "connect({}, {target}.real);\n",
                self.source("Real", sources)
            );
        }
        let source = match self.source(ty, sources) {
            zero if zero == "0" && target.ends_with("in2") => "5".into(),
            other => other,
        };
        format!("connect({source}, {target});\n")
    }
}

/// `A` and `B` stand for the operands. An odd divisor is never zero.
const INT_FORMS: [&str; 8] = [
    "A + B",
    "A - B",
    "A * B",
    "-A",
    "A / (B * 2 + 1)",
    "A % (B * 2 - 1)",
    "A % 7 - B / -2",
    "Div(A, B)",
];
const REAL_FORMS: [&str; 6] = [
    "A + B",
    "A - B",
    "A * B",
    "-A",
    "A / (B * B + 0.5)",
    "RDiv(A, B)",
];

fn declared(members: &[Typed], keyword: &str) -> Vec<String> {
    let spelt = members
        .iter()
        .map(|(name, ty)| format!("{keyword}{name}: {ty}"));
    spelt.collect()
}

/// Reads such as `sel:B in1:I`.
fn ports(list: &str) -> Vec<Typed> {
    let mut ports = Vec::new();
    for (name, letter) in list.split(' ').filter_map(|own| own.split_once(':')) {
        let ty = PRIMITIVES.iter().find(|ty| ty.starts_with(letter));
        ports.push((name.into(), *ty.expect("a primitive type")));
    }
    ports
}
