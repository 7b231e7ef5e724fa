//! Decides which variables of several instances are one signal, and how that is declared.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Finding;
use super::uses::{Member, Reach, Use};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::diagram::address_key;
use crate::iec::model::{Initial, Name, Section, Variable};
use crate::iec::scl::is_zero;
use crate::iec::write::{initial_text, type_text};

const PRIVATE_HINT: &str = "or keep them apart with @private";

/// The variables that are one signal.
pub(super) struct Net<'a> {
    /// In the order of the instances. There is at least one.
    pub users: Vec<User<'a>>,
    /// `None` if only SCL uses it, and no table gives its type.
    pub global: Option<Variable>,
}

/// A variable, with its instance.
#[derive(Clone, Copy)]
pub(super) struct User<'a> {
    pub instance: usize,
    pub instance_name: &'a str,
    pub usage: &'a Use,
}

impl User<'_> {
    pub fn finding(self, diagnostic: Diagnostic) -> Finding {
        Finding {
            instance: self.instance,
            place: self.usage.place,
            diagnostic,
        }
    }

    /// The names of both instances, for a message.
    pub fn and(self, other: User) -> String {
        format!("`{}` and `{}`", self.instance_name, other.instance_name)
    }
}

impl Net<'_> {
    pub fn name(&self) -> &Name {
        match &self.global {
            Some(global) => &global.name,
            None => &self.users[0].usage.name,
        }
    }

    pub fn is_written(&self) -> bool {
        self.users.iter().any(|user| user.usage.writes())
    }

    pub fn spans_instances(&self) -> bool {
        spans_instances(&self.users)
    }
}

/// The signals, in the order of their first use.
pub(super) fn of<'a>(members: &'a [Member], findings: &mut Vec<Finding>) -> Vec<Net<'a>> {
    let mut nets = Vec::new();
    for namesakes in by_name(members) {
        let users = those_connected(namesakes);
        if is_one_signal(&users, findings) {
            let global = global_for(&users, findings);
            nets.push(Net { users, global });
        }
    }
    nets
}

fn by_name<'a>(members: &'a [Member]) -> Vec<Vec<User<'a>>> {
    let mut positions = FxHashMap::<&Name, usize>::default();
    let mut groups: Vec<Vec<User>> = Vec::new();
    for (instance, member) in members.iter().enumerate() {
        for usage in &member.uses {
            let position = *positions.entry(&usage.name).or_insert(groups.len());
            if position == groups.len() {
                groups.push(Vec::new());
            }
            groups[position].push(User {
                instance,
                instance_name: member.name,
                usage,
            });
        }
    }
    groups
}

/// Leaves out the variables that a typed template has for itself, unless another instance reads
/// what one writes, or gives it the value that it reads.
fn those_connected(mut users: Vec<User>) -> Vec<User> {
    let writers = writers_among(&users);
    let has_reader = users.iter().any(|user| !writers.contains(&user.instance));
    let has_source =
        !writers.is_empty() || users.iter().any(|user| user.usage.reach != Reach::Instance);
    users.retain(|user| match user.usage.reach {
        Reach::Instance if writers.contains(&user.instance) => has_reader,
        Reach::Instance => has_source,
        Reach::Plant | Reach::Global => true,
    });
    users
}

fn writers_among(users: &[User]) -> FxHashSet<usize> {
    let writing = users.iter().filter(|user| user.usage.writes());
    writing.map(|user| user.instance).collect()
}

fn spans_instances(users: &[User]) -> bool {
    users.first().map(|user| user.instance) != users.last().map(|user| user.instance)
}

/// Whether variables of one name are one signal, and not each its instance's own.
fn is_one_signal(users: &[User], findings: &mut Vec<Finding>) -> bool {
    if users.iter().any(|user| user.usage.reach == Reach::Global) {
        return true;
    }
    if !spans_instances(users) {
        let is_signal = |user: &User| user.usage.reach == Reach::Plant && !user.usage.is_block;
        return !users.is_empty() && users.iter().all(is_signal);
    }
    let addresses = users
        .iter()
        .map(|user| user.usage.address().map(address_key));
    if let Some(addresses) = addresses.collect::<Option<FxHashSet<String>>>() {
        return addresses.len() == 1;
    }
    let writers = writers_among(users);
    let has_reader = users.iter().any(|user| !writers.contains(&user.instance));
    let is_named_by_sheet = |user: &User| user.usage.is_from_sheet && !user.usage.is_block;
    if has_reader || users.iter().any(is_named_by_sheet) {
        return true;
    }
    findings.extend(each_its_own(users));
    false
}

/// The template has the name as it stands, and all instances write it, so none waits for another.
fn each_its_own(users: &[User]) -> Option<Finding> {
    let first = *users.first()?;
    let second = *users.iter().find(|user| user.instance != first.instance)?;
    let name = &first.usage.name;
    let both = first.and(second);
    let message = format!("{both} each write a variable `{name}` of their own");
    let hint = "put the tag or another column into that name, or name it with @private";
    Some(second.finding(Diagnostic::warning(Code::Collision, message).hint(hint)))
}

/// One declaration with all that theirs and the tag table say. The writer's comes first.
fn global_for(users: &[User], findings: &mut Vec<Finding>) -> Option<Variable> {
    let mut declarations = Vec::new();
    for user in users {
        declarations.extend(user.usage.declaration.as_ref().map(|own| (*user, own)));
    }
    declarations.sort_by_key(|(user, _)| !user.usage.writes());
    let (first, declaration) = *declarations.first()?;
    let mut global = declaration.clone();
    global.section = Section::Global;
    global.origin.is_tag = false;
    let mut merged = Merged {
        global,
        type_from: first,
        address_from: first,
        start_from: first,
    };
    let mut others = declarations.split_off(1);
    if let Some(row) = &first.usage.row {
        let table = User {
            instance_name: &row.file,
            ..first
        };
        if merged.global.initial.is_none() && row.declaration.initial.is_some() {
            merged.global.initial.clone_from(&row.declaration.initial);
            merged.start_from = table;
        }
        others.insert(0, (table, &row.declaration));
    }
    let mut others = others.into_iter();
    // One that disagrees is enough, as a signal may have thousands of readers.
    findings.extend(others.find_map(|(user, declaration)| merged.add(user, declaration).err()));
    Some(merged.global)
}

/// A global, with the instances that each part of its declaration is from.
struct Merged<'a> {
    global: Variable,
    type_from: User<'a>,
    address_from: User<'a>,
    start_from: User<'a>,
}

impl<'a> Merged<'a> {
    fn add(&mut self, user: User<'a>, declaration: &Variable) -> Result<(), Finding> {
        self.check_type(user, declaration)?;
        self.add_address(user, declaration)?;
        self.add_start_value(user, declaration)?;
        self.global.retain |= declaration.retain;
        if self.global.description.is_empty() {
            self.global.description.clone_from(&declaration.description);
        }
        for spelling in &declaration.drawn_as {
            if !self.global.drawn_as.contains(spelling) {
                self.global.drawn_as.push(spelling.clone());
            }
        }
        Ok(())
    }

    fn check_type(&self, user: User, declaration: &Variable) -> Result<(), Finding> {
        let [known, other] = [&self.global.ty, &declaration.ty].map(type_text);
        let is_same_elementary = declaration
            .ty
            .elementary()
            .is_some_and(|ty| Some(ty) == self.global.ty.elementary());
        if is_same_elementary || known.eq_ignore_ascii_case(&other) {
            return Ok(());
        }
        let message = self.two_ways("is", (&known, self.type_from), (&other, user));
        let hint = format!("give both one type, in a tag table if one is drawn, {PRIVATE_HINT}");
        Err(user.finding(Diagnostic::error(Code::TypeClash, message).hint(hint)))
    }

    fn add_address(&mut self, user: User<'a>, declaration: &Variable) -> Result<(), Finding> {
        let Some(other) = &declaration.location else {
            return Ok(());
        };
        let Some(known) = &self.global.location else {
            self.global.location = Some(other.clone());
            self.address_from = user;
            return Ok(());
        };
        if address_key(known) == address_key(other) {
            return Ok(());
        }
        let message = self.two_ways("is at", (known, self.address_from), (other, user));
        let hint = format!("give it one address, {PRIVATE_HINT}");
        Err(user.finding(Diagnostic::error(Code::Collision, message).hint(hint)))
    }

    fn add_start_value(&mut self, user: User<'a>, declaration: &Variable) -> Result<(), Finding> {
        let Some(other) = &declaration.initial else {
            return Ok(());
        };
        let known = match &self.global.initial {
            Some(known) => initial_text(known),
            // A writer's variable without a start value has one all the same.
            None if self.start_from.usage.writes() && self.start_from.usage.is_local() => {
                if matches!(other, Initial::Value(value) if is_zero(value)) {
                    return Ok(());
                }
                "the default".into()
            }
            None => {
                self.global.initial = Some(other.clone());
                self.start_from = user;
                return Ok(());
            }
        };
        let other = initial_text(other);
        if known == other {
            return Ok(());
        }
        let message = self.two_ways("starts with", (&known, self.start_from), (&other, user));
        let hint = format!("give it one start value, {PRIVATE_HINT}");
        Err(user.finding(Diagnostic::error(Code::Collision, message).hint(hint)))
    }

    /// Such as "`Level` is REAL in `T1`, and BOOL in `P1`".
    fn two_ways(&self, verb: &str, known: (&str, User), other: (&str, User)) -> String {
        let [known, other] =
            [known, other].map(|(what, user)| format!("{what} in `{}`", user.instance_name));
        format!("`{}` {verb} {known}, and {other}", self.global.name)
    }
}
