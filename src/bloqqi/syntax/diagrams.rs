//! Parses diagram types: their blocks, flows, layout and wiring.

use std::sync::Arc;

use super::cursor::{Cursor, MEMBER_ORDER_HINT, Parsed};
use super::tokens::Kind;
use super::tree::{
    Actual, Block, Connect, Diagram, Flow, Formal, Intercept, Name, Origin, Params, Path,
    Placement, Side, Storage, Typed, Variable, Wiring, Word, short_type,
};
use crate::base::diagnostic::{Code, Diagnostic, Place};

impl Cursor<'_> {
    /// All that stands before the opening brace: the type's name, and the type without members.
    pub(super) fn header(&mut self) -> Parsed<(Word, Diagram)> {
        let modifiers = self.modifiers();
        if !self.eat("diagramtype") {
            return Err(self.unexpected("a declaration such as `diagramtype`"));
        }
        let name = self.name()?;
        let mut diagram = Diagram {
            modifiers,
            params: self.params_if_any()?,
            ..Default::default()
        };
        if self.eat("extends") {
            diagram.extends = self.list(",", Self::name)?;
        }
        Ok((name, diagram))
    }

    /// All that follows the header of a named type.
    pub(super) fn diagram_body(&mut self, name: &Word, diagram: &mut Diagram) -> Parsed<()> {
        self.expect("{")?;
        self.members(diagram)?;
        if self.eat("annotation") {
            diagram.layout = self.layout()?;
        }
        if self.text() == "wiring" && self.ahead(1).text == &*name.text {
            diagram.wiring = Some(self.wiring()?);
        }
        Ok(())
    }

    fn modifiers(&mut self) -> Vec<Word> {
        let mut modifiers = Vec::new();
        while matches!(self.text(), "abstract" | "inline") {
            modifiers.push(self.take());
        }
        modifiers
    }

    fn params_if_any(&mut self) -> Parsed<Params> {
        if self.text() == "(" {
            self.params()
        } else {
            Ok(Params::default())
        }
    }

    /// Variables, blocks and flows, and the closing brace.
    fn members(&mut self, diagram: &mut Diagram) -> Parsed<()> {
        self.variables(diagram)?;
        while !matches!(self.text(), "connect" | "intercept" | "}") {
            diagram.blocks.push(self.ended(Self::block)?);
        }
        self.flows(diagram)
    }

    fn variables(&mut self, diagram: &mut Diagram) -> Parsed<()> {
        while let Some(storage) = self.storage() {
            let typed = self.ended(Self::typed)?;
            diagram.variables.push(Variable { storage, typed });
        }
        Ok(())
    }

    fn storage(&mut self) -> Option<Storage> {
        Storage::ALL
            .into_iter()
            .find(|storage| self.eat(storage.keyword()))
    }

    fn flows(&mut self, diagram: &mut Diagram) -> Parsed<()> {
        while !self.eat("}") {
            diagram.flows.push(self.ended(Self::flow)?);
        }
        Ok(())
    }

    /// `name: Type`, `Type name` or `Type_1`. The first two may have actuals and a body.
    pub(super) fn block(&mut self) -> Parsed<Block> {
        let place = self.place();
        let modifiers = self.modifiers();
        let is_redeclared = self.eat("redeclare");
        if !is_redeclared && self.kind() == Kind::Name && self.ahead(1).text == ";" {
            return self.short_block(modifiers, place);
        }
        let leading_name = self.name_before(":")?;
        let is_super = is_redeclared && leading_name.is_some() && self.text() == "super";
        let ty = if is_super || self.kind() == Kind::Name {
            Some(self.take())
        } else {
            None
        };
        let actuals = if ty.is_some() && !is_redeclared {
            self.optional("[", Self::actuals)?
        } else {
            None
        };
        let body = self.anonymous_type()?;
        if body.is_none() && (is_super || ty.is_none()) {
            return Err(self.unexpected(if is_super { "`{`" } else { "a block" }));
        }
        let name = match leading_name {
            Some(name) => name,
            None => self.name()?.text,
        };
        Ok(Block {
            modifiers,
            is_redeclared,
            name,
            ty,
            actuals,
            body,
            is_short: false,
            place,
        })
    }

    fn short_block(&mut self, modifiers: Vec<Word>, place: Place) -> Parsed<Block> {
        let name = self.take();
        let Some(ty) = short_type(&name.text) else {
            let error = Diagnostic::error(Code::Syntax, format!("the block `{name}` has no type"));
            return Err(error.at(place).hint("write `name: Type`, or `Type_1`"));
        };
        Ok(Block {
            modifiers,
            is_short: true,
            place,
            ..Block::plain(&name.text, ty, name.place)
        })
    }

    /// A name and the sign after it, if that sign is there.
    fn name_before(&mut self, sign: &str) -> Parsed<Option<Name>> {
        if self.ahead(1).text != sign {
            return Ok(None);
        }
        let name = self.name()?;
        self.expect(sign)?;
        Ok(Some(name.text))
    }

    fn anonymous_type(&mut self) -> Parsed<Option<Arc<Diagram>>> {
        if !matches!(self.text(), "(" | "{") {
            return Ok(None);
        }
        let mut diagram = Diagram {
            params: self.params_if_any()?,
            ..Default::default()
        };
        self.nested(|cursor| {
            cursor.expect("{")?;
            while cursor.eat("feature") {
                diagram.features.push(cursor.ended(Self::name)?);
            }
            cursor.members(&mut diagram)
        })?;
        Ok(Some(Arc::new(diagram)))
    }

    /// What follows the `[` of a wired block.
    fn actuals(&mut self) -> Parsed<Vec<Actual>> {
        let actuals = self.list(",", Self::actual)?;
        self.expect("]")?;
        Ok(actuals)
    }

    fn actual(&mut self) -> Parsed<Actual> {
        let second = self.ahead(1);
        if self.text() == "=>" || second.text == ":" || second.kind == Kind::Name {
            self.formal().map(Actual::New)
        } else {
            self.path().map(Actual::Path)
        }
    }

    fn formal(&mut self) -> Parsed<Formal> {
        let place = self.place();
        let side = if self.eat("=>") {
            Side::Target
        } else {
            Side::Source
        };
        let typed = Typed {
            place,
            ..self.typed()?
        };
        Ok(Formal { side, typed })
    }

    pub(super) fn path(&mut self) -> Parsed<Path> {
        let place = self.place();
        let owner = self.name_before("::")?;
        let names = self.list(".", |cursor| Ok(cursor.name()?.text))?;
        Ok(Path {
            owner,
            names,
            place,
        })
    }

    fn flow(&mut self) -> Parsed<Flow> {
        let place = self.place();
        if self.eat("intercept") {
            self.intercept(place).map(Flow::Intercept)
        } else if self.eat("connect") {
            self.connect(place).map(Flow::Connect)
        } else {
            Err(self
                .unexpected("`connect` or `intercept`")
                .hint(MEMBER_ORDER_HINT))
        }
    }

    fn intercept(&mut self, place: Place) -> Parsed<Intercept> {
        let side = if self.eat("source") {
            Side::Source
        } else {
            Side::Target
        };
        let (source, at) = match side {
            Side::Source => (None, self.path()?),
            Side::Target => self.intercepted_wire()?,
        };
        self.expect("with")?;
        let into = self.path()?;
        self.expect(",")?;
        let from = self.path()?;
        Ok(Intercept {
            side,
            source,
            at,
            into,
            from,
            place,
        })
    }

    /// `target`, or `source, target`.
    fn intercepted_wire(&mut self) -> Parsed<(Option<Origin>, Path)> {
        match self.origin()? {
            Origin::Path(target) if self.text() != "," => Ok((None, target)),
            source => {
                self.expect(",")?;
                Ok((Some(source), self.path()?))
            }
        }
    }

    fn origin(&mut self) -> Parsed<Origin> {
        match self.literal()? {
            Some(literal) => Ok(Origin::Literal(literal)),
            None => self.path().map(Origin::Path),
        }
    }

    fn connect(&mut self, place: Place) -> Parsed<Connect> {
        self.expect("(")?;
        let source = self.origin()?;
        self.expect(",")?;
        let target = self.path()?;
        self.expect(")")?;
        Ok(Connect {
            source,
            target,
            place,
        })
    }

    /// The list may end in a comma, even if it is empty.
    fn layout(&mut self) -> Parsed<Vec<Placement>> {
        self.expect("(")?;
        let mut placements = Vec::new();
        while self.kind() == Kind::Name {
            placements.push(self.placement()?);
            if !self.eat(",") {
                break;
            }
        }
        if placements.is_empty() {
            self.eat(",");
        }
        self.expect(")")?;
        Ok(placements)
    }

    fn placement(&mut self) -> Parsed<Placement> {
        let part = self.path()?;
        self.expect("=")?;
        let placement = Placement {
            part,
            x: self.natural_after("(")?,
            y: self.natural_after(",")?,
            width: self.natural_after(",")?,
            height: self.natural_after(",")?,
        };
        self.expect(")")?;
        Ok(placement)
    }

    fn natural_after(&mut self, sign: &str) -> Parsed<u32> {
        self.expect(sign)?;
        self.natural()
    }

    pub(super) fn wiring(&mut self) -> Parsed<Wiring> {
        // A fault of the name is shown at the keyword.
        let place = self.take().place;
        let name = Word {
            place,
            ..self.name()?
        };
        self.expect("[")?;
        let formals = self.list(",", Self::formal)?;
        self.expect("]")?;
        let flows = self.braced(|cursor| cursor.ended(Self::flow))?;
        Ok(Wiring {
            name,
            formals,
            flows,
        })
    }
}
