//! Prints the tree in one fixed style.

use std::fmt::{self, Display};

use super::tree::{
    Actual, Advice, Block, Configuration, Declaration, Definition, Diagram, Expr, Feature,
    FeatureList, File, Flow, Form, Formal, Intercept, Item, Machine, Origin, Params, Path,
    Placement, Recommendation, Side, Statement, Transition, Typed, Wiring, Word,
};

/// Spaces for each level of braces.
const INDENT: usize = 2;

#[derive(Default)]
pub(crate) struct Printer {
    pub text: String,
    depth: usize,
}

impl Printer {
    pub fn file(&mut self, file: &File) {
        if let Some(package) = &file.package {
            self.line(format_args!("package {package};"));
        }
        for import in &file.imports {
            self.line(format_args!("import {}.{};", import.package, import.ty));
        }
        for item in &file.items {
            match item {
                Item::Type(declaration) => self.declaration(declaration),
                Item::Wiring(wiring) => self.wiring(wiring),
                Item::Recommendation(recommendation) => self.recommendation(recommendation),
                Item::Features(features) => self.features(features),
                Item::Configuration(configuration) => self.configuration(configuration),
            }
        }
    }

    pub fn line(&mut self, line: impl Display) {
        self.text += &format!("{:1$}{line}\n", "", INDENT * self.depth);
    }

    fn lines(&mut self, lines: &[impl Display]) {
        for line in lines {
            self.line(line);
        }
    }

    /// Prints the head and an opening brace, and indents what follows.
    pub fn open(&mut self, head: impl Display) {
        self.line(format_args!("{head} {{"));
        self.depth += 1;
    }

    /// Prints the closing brace, and the tail after it.
    pub fn close(&mut self, tail: &str) {
        self.depth -= 1;
        self.line(format_args!("}}{tail}"));
    }

    fn recommendation(&mut self, recommendation: &Recommendation) {
        let ty = &recommendation.ty;
        let Some(all_advice) = &recommendation.advice else {
            return self.line(format_args!("recommendation {ty} extends super;"));
        };
        self.open(format_args!("recommendation {ty}"));
        for advice in all_advice {
            self.advice(advice);
        }
        self.close("");
    }

    fn advice(&mut self, advice: &Advice) {
        match advice {
            Advice::Optional { block, default } => match default {
                Some(default) => self.block(block, &format!(" default {default};")),
                None => self.block(block, ";"),
            },
            Advice::Replaceable(name) => self.line(format_args!("replaceable {name};")),
            Advice::Before(first, second) => self.line(format_args!("{first} before {second};")),
        }
    }

    fn features(&mut self, features: &FeatureList) {
        self.open(format_args!("features {}", features.ty));
        self.lines(&features.entries);
        self.close("");
    }

    fn configuration(&mut self, configuration: &Configuration) {
        self.open("configuration");
        for unit in &configuration.units {
            self.block(&unit.block, &format!(" @ {};", unit.hertz));
        }
        for link in &configuration.links {
            self.line(format_args!("connect({}, {});", link.source, link.target));
        }
        self.close("");
    }

    pub fn declaration(&mut self, declaration: &Declaration) {
        if let Some(documentation) = &declaration.documentation {
            self.line(documentation);
        }
        let name = &declaration.name;
        match &declaration.definition {
            Definition::Diagram(diagram) => self.diagram(name, diagram),
            Definition::Struct(fields) => self.structure(name, fields),
            Definition::External(params) => self.line(format_args!("external {name}{params};")),
            Definition::Function(params, body) => {
                self.body(&format!("function {name}{params}"), body)
            }
            Definition::Machine(machine) => self.machine(name, machine),
        }
    }

    fn structure(&mut self, name: &str, fields: &[Typed]) {
        self.open(format_args!("struct {name}"));
        for field in fields {
            self.line(format_args!("{field};"));
        }
        self.close("");
    }

    fn diagram(&mut self, name: &str, diagram: &Diagram) {
        let mut head = format!("{}diagramtype {name}", modifiers(&diagram.modifiers));
        if !diagram.params.is_empty() {
            head += &diagram.params.to_string();
        }
        if !diagram.extends.is_empty() {
            head += &format!(" extends {}", with_commas(&diagram.extends));
        }
        self.open(head);
        self.members(diagram);
        self.close("");
        if !diagram.layout.is_empty() {
            self.layout(&diagram.layout);
        }
        if let Some(wiring) = &diagram.wiring {
            self.wiring(wiring);
        }
    }

    fn layout(&mut self, placements: &[Placement]) {
        let lines: Vec<String> = placements
            .iter()
            .map(|placement| format!("  {placement}"))
            .collect();
        self.line(format_args!("annotation(\n{}\n)", lines.join(",\n")));
    }

    fn wiring(&mut self, wiring: &Wiring) {
        let formals = with_commas(&wiring.formals);
        self.open(format_args!("wiring {}[{formals}]", wiring.name));
        self.lines(&wiring.flows);
        self.close("");
    }

    fn members(&mut self, diagram: &Diagram) {
        for name in &diagram.features {
            self.line(format_args!("feature {name};"));
        }
        for variable in &diagram.variables {
            let keyword = variable.storage.keyword();
            self.line(format_args!("{keyword} {};", variable.typed));
        }
        for block in &diagram.blocks {
            self.block(block, ";");
        }
        self.lines(&diagram.flows);
    }

    /// `tail` ends the declaration, as `;` does.
    pub fn block(&mut self, block: &Block, tail: &str) {
        let head = block_head(block);
        let Some(body) = &block.body else {
            return self.line(head + tail);
        };
        self.open(head);
        self.members(body);
        self.close(tail);
    }

    fn machine(&mut self, name: &str, machine: &Machine) {
        self.open(format_args!("statemachine {name}{}", machine.params));
        for variable in &machine.variables {
            self.line(format_args!("var {variable};"));
        }
        for state in &machine.states {
            let public = if state.is_public { "public " } else { "" };
            self.body(&format!("{public}{}", state.name), &state.body);
        }
        for Transition { from, to, guard } in &machine.transitions {
            self.line(format_args!("{from} => {to}: {guard};"));
        }
        self.close("");
    }

    fn body(&mut self, head: &str, body: &[Statement]) {
        self.open(head);
        self.statements(body);
        self.close("");
    }

    fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            self.statement(statement);
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Assign(target, value) => self.line(format_args!("{target} = {value};")),
            Statement::Declare(typed, Some(value)) => self.line(format_args!("{typed} = {value};")),
            Statement::Declare(typed, None) => self.line(format_args!("{typed};")),
            Statement::Return(_) => self.line("return;"),
            Statement::While(condition, body) => self.body(&format!("while ({condition})"), body),
            Statement::If(condition, body, otherwise) => {
                self.open(format_args!("if ({condition})"));
                self.statements(body);
                if let Some(otherwise) = otherwise {
                    self.close(" else {");
                    self.depth += 1;
                    self.statements(otherwise);
                }
                self.close("");
            }
        }
    }
}

/// All of a block's declaration that stands before its body.
fn block_head(block: &Block) -> String {
    let mut head = modifiers(&block.modifiers);
    if block.is_redeclared {
        head += "redeclare ";
    }
    head += &block.name;
    match &block.ty {
        _ if block.is_short => {}
        Some(ty) => head += &format!(": {ty}"),
        None => head += ":",
    }
    if let Some(actuals) = &block.actuals {
        head += &format!("[{}]", with_commas(actuals));
    }
    if let Some(body) = &block.body
        && !body.params.is_empty()
    {
        head += &format!(" {}", body.params);
    }
    head
}

/// `(inputs => outputs)`, without the arrow if there are no outputs.
pub(crate) fn parameter_list<T: Display>(inputs: &[T], outputs: &[T]) -> String {
    let arrow = if outputs.is_empty() { "" } else { " => " };
    format!("({}{arrow}{})", with_commas(inputs), with_commas(outputs))
}

fn with_commas<T: Display>(items: &[T]) -> String {
    let texts: Vec<String> = items.iter().map(T::to_string).collect();
    texts.join(", ")
}

fn modifiers(words: &[Word]) -> String {
    words.iter().map(|word| format!("{word} ")).collect()
}

impl Display for Params {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&parameter_list(&self.inputs, &self.outputs))
    }
}

impl Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Display for Typed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.name, self.ty)
    }
}

impl Display for Formal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.side {
            Side::Source => self.typed.fmt(f),
            Side::Target => write!(f, "=>{}", self.typed),
        }
    }
}

impl Display for Actual {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Actual::Path(path) => path.fmt(f),
            Actual::New(formal) => formal.fmt(f),
        }
    }
}

impl Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(owner) = &self.owner {
            write!(f, "{owner}::")?;
        }
        f.write_str(&self.names.join("."))
    }
}

impl Display for Placement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let numbers = with_commas(&[self.x, self.y, self.width, self.height]);
        write!(f, "{} = ({numbers})", self.part)
    }
}

impl Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Origin::Path(path) => path.fmt(f),
            Origin::Literal(literal) => f.write_str(&literal.spelling),
        }
    }
}

impl Display for Flow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Flow::Connect(flow) => write!(f, "connect({}, {});", flow.source, flow.target),
            Flow::Intercept(flow) => flow.fmt(f),
        }
    }
}

impl Display for Intercept {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Intercept { at, into, from, .. } = self;
        match (self.side, &self.source) {
            (Side::Source, _) => write!(f, "intercept source {at} with {into}, {from};"),
            (Side::Target, None) => write!(f, "intercept {at} with {into}, {from};"),
            (Side::Target, Some(source)) => {
                write!(f, "intercept {source}, {at} with {into}, {from};")
            }
        }
    }
}

impl Display for Feature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Feature::Named {
                is_optional,
                name,
                ty,
            } => {
                let optional = if *is_optional { "optional " } else { "" };
                write!(f, "{optional}{name}: {ty};")
            }
            Feature::Before(first, second) => write!(f, "{first} before {second};"),
            Feature::Excludes(first, second) => write!(f, "{first} excludes {second};"),
        }
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.form {
            Form::Literal(literal) => f.write_str(&literal.spelling),
            Form::Name(name) => f.write_str(name),
            Form::Call(name, arguments) => write!(f, "{name}({})", with_commas(arguments)),
            Form::Unary(operator, inner) => write!(f, "{}{inner}", operator.sign()),
            Form::Binary(operator, sides) => {
                write!(f, "{} {} {}", sides[0], operator.sign(), sides[1])
            }
            Form::Bracketed(inner) => write!(f, "({inner})"),
        }
    }
}
