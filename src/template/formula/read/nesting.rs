//! Puts code and directives into the directives that hold them.

use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::base::limit::check_depth;
use crate::iec::templating::{Class, Role, Token};
use crate::template::findings::Checked;
use crate::template::formula::syntax::{Item, Step};

/// The outermost items of a file. `directives` are by the numbers in their tokens.
pub(super) fn nest(tokens: Vec<Token>, mut directives: Vec<Option<Step>>) -> Checked<Vec<Item>> {
    let mut nesting = Nesting::default();
    let mut follows_directive = false;
    for token in tokens {
        let class = token.class;
        match class {
            Class::End => continue,
            Class::Directive(role, number) => {
                let step = directives[number].take().unwrap_or(Step::End);
                nesting.add_directive(role, Item::new(step, token.place))?;
            }
            // A comment on a directive's line is about the template, and is left out.
            _ if follows_directive && token.breaks == 0 => {}
            _ => nesting.add_code(token),
        }
        follows_directive = matches!(class, Class::Directive(..));
    }
    nesting.finish()
}

/// What a directive does to the nesting.
pub(super) fn role_of(step: &Step) -> Role {
    match step {
        Step::If(_) | Step::While(_) | Step::For { .. } | Step::Def(_) => Role::Opens,
        Step::Elif(_) | Step::Else => Role::Divides,
        Step::End => Role::Closes,
        _ => Role::Stands,
    }
}

#[derive(Default)]
struct Nesting {
    outermost: Vec<Item>,
    /// The directives that wait for their `@end`, with the innermost last. An `@elif` or `@else`
    /// lies on top of the branch before it.
    open: Vec<Item>,
}

impl Nesting {
    fn current_body(&mut self) -> &mut Vec<Item> {
        match self.open.last_mut() {
            Some(innermost) => &mut innermost.body,
            None => &mut self.outermost,
        }
    }

    fn add_code(&mut self, token: Token) {
        let body = self.current_body();
        if let Some(last) = body.last_mut()
            && let Step::Code(tokens) = &mut last.step
        {
            tokens.push(token);
        } else {
            let place = token.place;
            body.push(Item::new(Step::Code(vec![token]), place));
        }
    }

    fn add_directive(&mut self, role: Role, item: Item) -> Checked<()> {
        let innermost = self.open.last().map(|open| &open.step);
        match (role, innermost) {
            (Role::Stands, _) => self.current_body().push(item),
            (Role::Opens, _) | (Role::Divides, Some(Step::If(_) | Step::Elif(_))) => {
                check_depth(self.open.len() + 1).map_err(|error| error.at(item.place))?;
                self.open.push(item);
            }
            (Role::Closes, Some(_)) => self.close(),
            _ => {
                let message = "this directive belongs to nothing that is open";
                return Err(unbalanced(message, item.place));
            }
        }
        Ok(())
    }

    /// Ends the innermost directive. One `@end` serves for all branches of an `@if`.
    fn close(&mut self) {
        while let Some(closed) = self.open.pop() {
            let is_later_branch = matches!(closed.step, Step::Elif(_) | Step::Else);
            match self.open.last_mut() {
                Some(earlier) if is_later_branch => earlier.otherwise = Some(Box::new(closed)),
                _ => return self.current_body().push(closed),
            }
        }
    }

    fn finish(self) -> Checked<Vec<Item>> {
        match self.open.last() {
            Some(unclosed) => Err(unbalanced("this directive has no `@end`", unclosed.place)),
            None => Ok(self.outermost),
        }
    }
}

fn unbalanced(message: &str, place: Place) -> Diagnostic {
    Diagnostic::error(Code::Formula, message)
        .at(place)
        .hint("each @if, @for, @while and @def has one @end, and only an @if has @elif and @else")
}
