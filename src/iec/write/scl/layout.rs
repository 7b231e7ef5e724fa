//! Decides where the globals and the located variables go, since an S7 has no VAR_GLOBAL and no AT.

use rustc_hash::FxHashMap;

use super::types::{definition, is_timer_or_counter};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::identifiers::Identifiers;
use crate::iec::model::{Elementary, Name, Pou, Project, Section, Type, Variable};
use crate::iec::scl::address::Address;
use crate::iec::scl::conventions::GLOBALS;
use crate::iec::scl_spelling::quoted_if_needed;

/// Where a global without an address is kept.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Home {
    /// In the data block [`GLOBALS`].
    Shared,
    /// A structure or an instance has a data block to itself.
    OwnBlock,
    /// A signal that several sources share is a PLC tag, since each would replace the data block of
    /// the others.
    Tag,
}

pub(super) struct Tag {
    /// Under the name that it has as a tag.
    pub variable: Variable,
    declared_as: Name,
    pub ty: Elementary,
    pub address: Address,
}

/// The POU that declares a variable, or none for a global, and the variable's name.
type Key = (Option<Name>, Name);

pub(super) struct Layout<'a> {
    pub tags: Vec<Tag>,
    /// The positions of the tags that have a bit in each byte.
    tags_by_byte: FxHashMap<(char, u64), Vec<usize>>,
    /// A source cannot declare a global constant, so each block declares those that it uses.
    pub constants: FxHashMap<&'a Name, &'a Variable>,
    /// The other globals that have no address.
    globals: Vec<(&'a Variable, Home)>,
    /// How a block spells each variable that it does not hold itself.
    spellings: FxHashMap<Key, String>,
    /// Tags, data blocks, blocks and types share one set of names.
    names: Identifiers,
}

impl<'a> Layout<'a> {
    pub fn of(project: &'a Project, warnings: &mut Vec<Diagnostic>) -> Self {
        let pous = project.pous.iter().map(|pou| &pou.name);
        let types = project.types.iter().map(|ty| &ty.name);
        let mut layout = Self {
            tags: Vec::new(),
            tags_by_byte: FxHashMap::default(),
            constants: FxHashMap::default(),
            globals: Vec::new(),
            spellings: FxHashMap::default(),
            names: pous.chain(types).chain([&GLOBALS.into()]).collect(),
        };
        for global in &project.globals {
            if !layout.add_tag(global, None, project, warnings) {
                layout.add_global(global, project);
            }
        }
        for pou in &project.pous {
            for variable in pou
                .variables
                .iter()
                .filter(|it| it.section == Section::Local)
            {
                layout.add_tag(variable, Some(pou), project, warnings);
            }
        }
        layout
    }

    /// `None` if the block holds the variable itself.
    pub fn spelling(&self, variable: &Variable, owner: Option<&Pou>) -> Option<&str> {
        let owner = owner.filter(|_| variable.section != Section::External);
        self.spellings
            .get(&key(variable, owner))
            .map(String::as_str)
    }

    pub fn globals_in(&self, home: Home) -> Vec<&'a Variable> {
        let found = self
            .globals
            .iter()
            .filter(|(_, its_home)| *its_home == home);
        found.map(|(global, _)| *global).collect()
    }

    fn add_global(&mut self, global: &'a Variable, project: &Project) {
        let ty = definition(&global.ty, project);
        let is_whole = match (&global.ty, ty) {
            (_, Type::Named(block)) => !is_timer_or_counter(block),
            (Type::Named(_), Type::Struct(_)) => true,
            _ => false,
        };
        let (home, spelling) = if is_whole {
            (
                Home::OwnBlock,
                format!("\"{}\"", self.free_name(&global.name)),
            )
        } else if global.constant && ty.elementary().is_some() {
            self.constants.insert(&global.name, global);
            return;
        } else if global.origin.is_tag && global.ty.elementary().is_some() {
            (Home::Tag, format!("\"{}\"", global.name))
        } else {
            (
                Home::Shared,
                format!("\"{GLOBALS}\".{}", quoted_if_needed(&global.name)),
            )
        };
        self.globals.push((global, home));
        self.spellings.insert(key(global, None), spelling);
    }

    /// Returns false unless the variable has an address that an S7 can give it.
    fn add_tag(
        &mut self,
        variable: &Variable,
        owner: Option<&Pou>,
        project: &Project,
        warnings: &mut Vec<Diagnostic>,
    ) -> bool {
        let Some(location) = &variable.location else {
            return false;
        };
        let ty = definition(&variable.ty, project).elementary();
        match self.address_for(location, ty) {
            Ok((address, ty)) => {
                let name = self.tag_name(variable, address, ty);
                self.spellings
                    .insert(key(variable, owner), format!("\"{name}\""));
                true
            }
            Err(cause) => {
                let file = owner.map_or(&None, |pou| &pou.file);
                warnings.push(lost_address(variable, &cause).in_file(file));
                false
            }
        }
    }

    /// The error says why there is none.
    fn address_for(
        &self,
        location: &str,
        ty: Option<Elementary>,
    ) -> Result<(Address, Elementary), String> {
        let address = Address::parse(location).ok_or(format!("an S7 has no {location}"))?;
        let bits = |ty: Elementary| {
            if ty == Elementary::Time {
                32
            } else {
                ty.bits()
            }
        };
        let Some(ty) = ty.filter(|ty| bits(*ty) == address.ty.bits()) else {
            return Err(format!("{location} has the wrong size for it"));
        };
        match self
            .tags_near(address)
            .find(|tag| tag.address.overlaps(address))
        {
            Some(other) => Err(format!(
                "on an S7, {address} shares memory with `{}` at {}",
                other.variable.name, other.address
            )),
            None => Ok((address, ty)),
        }
    }

    /// Adds the tag, unless another POU has declared the very same.
    fn tag_name(&mut self, declared: &Variable, address: Address, ty: Elementary) -> Name {
        let is_same =
            |tag: &&Tag| tag.declared_as == declared.name && (tag.address, tag.ty) == (address, ty);
        if let Some(tag) = self.tags_near(address).find(is_same) {
            return tag.variable.name.clone();
        }
        let name = self.free_name(&declared.name);
        let mut variable = declared.clone();
        if name != variable.name && variable.drawn_as.is_empty() {
            variable.drawn_as.push(variable.name.to_string());
        }
        variable.name = name.clone();
        for byte in address.bytes() {
            self.tags_by_byte
                .entry(byte)
                .or_default()
                .push(self.tags.len());
        }
        self.tags.push(Tag {
            variable,
            declared_as: declared.name.clone(),
            ty,
            address,
        });
        name
    }

    /// Those that have a byte in common with the address.
    fn tags_near(&self, address: Address) -> impl Iterator<Item = &Tag> {
        let positions = address
            .bytes()
            .filter_map(|byte| self.tags_by_byte.get(&byte));
        positions.flatten().map(|position| &self.tags[*position])
    }

    fn free_name(&mut self, wanted: &Name) -> Name {
        if self.names.take(wanted) {
            wanted.clone()
        } else {
            self.names.invent(wanted)
        }
    }
}

fn key(variable: &Variable, owner: Option<&Pou>) -> Key {
    (owner.map(|pou| pou.name.clone()), variable.name.clone())
}

fn lost_address(variable: &Variable, cause: &str) -> Diagnostic {
    let message = format!(
        "`{}` is written without its address: {cause}",
        variable.name
    );
    let warning = Diagnostic::warning(Code::Portability, message).at(variable.place);
    warning.hint(
        "an S7 counts bytes, with the bits 0 to 7: %I0.7 is followed by %I1.0, and %MW0 by %MW2",
    )
}
