//! Tells a drop shadow, which leaves a shape as it is, from the filters that may change it.

use usvg::filter::Filter;
use usvg::filtra_types::{BlendMode, CompositeOperator, Input, Node, Primitive};

/// A copy that lies farther from its shape than this, in the shape's own units, is a second shape.
/// Editors set their shadows 2 to 8 units off.
const SHADOW_REACH: f32 = 10.0;

type Step = Node<usvg::Group>;

/// Whether the filter ends with the shape itself on top, and has only its shadow below.
pub(super) fn is_shadow(filter: &Filter) -> bool {
    let steps = filter.nodes();
    let floods_its_region = steps.iter().any(is_coloured_flood) && !steps.iter().any(is_stencil);
    steps.last().is_some_and(puts_source_on_top)
        && steps.iter().all(may_make_shadow)
        && !floods_its_region
}

fn puts_source_on_top(step: &Step) -> bool {
    let top = match &step.primitive {
        Primitive::Merge(_) => step.inputs.last(),
        Primitive::DropShadow(_) => step.inputs.first(),
        Primitive::Blend(blend) if blend.mode == BlendMode::Normal => step.inputs.first(),
        Primitive::Composite(composite) if composite.operator == CompositeOperator::Over => {
            step.inputs.first()
        }
        _ => None,
    };
    top == Some(&Input::SourceGraphic)
}

fn may_make_shadow(step: &Step) -> bool {
    match &step.primitive {
        Primitive::Offset(offset) => offset.dx.hypot(offset.dy) <= SHADOW_REACH,
        Primitive::DropShadow(shadow) => shadow.dx.hypot(shadow.dy) <= SHADOW_REACH,
        Primitive::Blend(_)
        | Primitive::ColorMatrix(_)
        | Primitive::ComponentTransfer(_)
        | Primitive::Composite(_)
        | Primitive::Flood(_)
        | Primitive::GaussianBlur(_)
        | Primitive::Merge(_) => true,
        _ => false,
    }
}

fn is_coloured_flood(step: &Step) -> bool {
    matches!(&step.primitive, Primitive::Flood(flood) if flood.color.a * flood.opacity > 0.0)
}

/// Whether it cuts one image to the shape of another.
fn is_stencil(step: &Step) -> bool {
    let Primitive::Composite(composite) = &step.primitive else {
        return false;
    };
    composite.operator == CompositeOperator::In
}
