//! Walks the tree of pages, so that a page that is lost keeps its number and gets an error.

use hayro_interpret::hayro_syntax::object::{Dict, MaybeRef, Object, Rect};
use hayro_interpret::hayro_syntax::page::Page;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::diagnostic::Diagnostic;
use crate::drawing::pdf::fault::damaged;
use crate::drawing::pdf::objects::{Objects, identity, is_named};

/// A page that was found.
pub(super) struct Leaf<'a> {
    pub page: &'a Page<'a>,
    pub resources: Dict<'a>,
}

/// What a page takes from the nodes above it.
#[derive(Clone, Default)]
struct Inherited<'a> {
    resources: Dict<'a>,
    has_paper: bool,
}

/// In the order of the document. `pages` are those that hayro has found.
pub(super) fn leaves<'a>(
    pages: &'a [Page<'a>],
    objects: &Objects<'a>,
) -> Result<Vec<Result<Leaf<'a>, Diagnostic>>, Diagnostic> {
    let root = objects.dictionary(&objects.catalog()?, "Pages")?;
    let mut walk = Walk {
        objects,
        unclaimed: pages
            .iter()
            .map(|page| (identity(page.raw()), page))
            .collect(),
        branches: FxHashSet::default(),
        pending: Vec::new(),
    };
    walk.enter(&root, walk.inherit(&root, Inherited::default())?)?;
    let mut leaves = Vec::new();
    while let Some((kid, inherited)) = walk.pending.pop() {
        leaves.extend(walk.visit(kid, inherited).transpose());
    }
    if leaves.is_empty() {
        return Err(broken_tree());
    }
    Ok(leaves)
}

struct Walk<'o, 'a> {
    objects: &'o Objects<'a>,
    unclaimed: FxHashMap<usize, &'a Page<'a>>,
    /// Those that were entered.
    branches: FxHashSet<usize>,
    /// The next is the last.
    pending: Vec<(MaybeRef<Object<'a>>, Inherited<'a>)>,
}

impl<'a> Walk<'_, 'a> {
    /// `None` for a branch.
    fn visit(
        &mut self,
        kid: MaybeRef<Object<'a>>,
        inherited: Inherited<'a>,
    ) -> Result<Option<Leaf<'a>>, Diagnostic> {
        let node = self.objects.resolve(kid)?;
        let node = node.into_dict().ok_or_else(broken_tree)?;
        let inherited = self.inherit(&node, inherited)?;
        if is_named(&node, "Type", "Pages") {
            self.enter(&node, inherited)?;
            return Ok(None);
        }
        let is_page = is_named(&node, "Type", "Page") || node.contains_key("Contents");
        let page = self.unclaimed.remove(&identity(&node));
        let page = page.filter(|_| is_page).ok_or_else(broken_tree)?;
        if !inherited.has_paper {
            return Err(no_paper());
        }
        let resources = inherited.resources;
        Ok(Some(Leaf { page, resources }))
    }

    fn enter(&mut self, branch: &Dict<'a>, inherited: Inherited<'a>) -> Result<(), Diagnostic> {
        let is_new = self.branches.insert(identity(branch));
        let kids = self.objects.get(branch, "Kids")?.filter(|_| is_new);
        let kids = kids.and_then(Object::into_array).ok_or_else(broken_tree)?;
        let kids: Vec<_> = kids.raw_iter().collect();
        for kid in kids.into_iter().rev() {
            self.pending.push((kid, inherited.clone()));
        }
        Ok(())
    }

    fn inherit(
        &self,
        node: &Dict<'a>,
        mut inherited: Inherited<'a>,
    ) -> Result<Inherited<'a>, Diagnostic> {
        for key in ["MediaBox", "CropBox"] {
            if self.objects.get(node, key)?.is_some() {
                node.get::<Rect>(key).ok_or_else(no_paper)?;
                inherited.has_paper |= key == "MediaBox";
            }
        }
        match self.objects.get(node, "Resources") {
            Ok(Some(Object::Dict(resources))) => inherited.resources = resources,
            Ok(_) => {}
            // The error waits until one of them is used.
            Err(_) => inherited.resources = Dict::empty(),
        }
        Ok(inherited)
    }
}

fn broken_tree() -> Diagnostic {
    damaged("the PDF is damaged: a page is missing from its list of pages")
}

fn no_paper() -> Diagnostic {
    damaged("the PDF is damaged: a page has no size")
}
