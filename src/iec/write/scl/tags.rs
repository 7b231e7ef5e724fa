//! The PLC tags. TIA Portal takes them only from a tag table, so one is written beside the source.
//! The source lists them too, for its readers.

use super::Writer;
use super::layout::{Home, Tag};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::model::Initial;
use crate::iec::scl::conventions::TAG_LIST;
use crate::iec::scl::is_zero;
use crate::iec::write::declarations::{remarks, type_text};

impl Writer<'_> {
    pub(super) fn tag_list(&mut self) -> String {
        let mut list = format!("{TAG_LIST}\n");
        for Tag {
            variable,
            ty,
            address,
            ..
        } in &self.layout.tags
        {
            self.place = variable.place;
            list += &format!("//   \"{}\" : {}", variable.name, ty.name());
            if let Some(Initial::Value(value)) = self.types.start_value(variable)
                && !is_zero(&value)
            {
                list.extend([" := ", &self.literal_text(value)]);
                let name = &variable.name;
                let message = format!("`{name}` becomes a PLC tag, which has no initial value");
                let warning = Diagnostic::warning(Code::LeftOut, message).at(self.place);
                self.report(warning.hint("set it in the startup OB"));
            }
            list += &format!(" at {address}{}\n", remarks(variable));
        }
        for tag in self.layout.globals_in(Home::Tag) {
            let ty = type_text(&tag.ty);
            list += &format!("//   \"{}\" : {ty}{}\n", tag.name, remarks(tag));
        }
        list
    }
}

/// The SDF format of TIA Portal's tag tables. Its encoding is that of the user's Windows, so the
/// comments are put in ASCII.
pub(super) fn table(tags: &[Tag]) -> String {
    let mut table = String::new();
    for Tag {
        variable,
        ty,
        address,
        ..
    } in tags
    {
        let comment = deunicode::deunicode(&variable.remarks().join("; "));
        let comment = comment.replace(char::is_control, " ").replace('"', "'");
        let retain = if variable.retain { "True" } else { "False" };
        let address = address.to_string();
        // The others say that an HMI may see, reach and write it.
        let cells = [
            &variable.name,
            &*address,
            ty.name(),
            "True",
            "True",
            retain,
            &comment,
            "",
            "True",
        ];
        table += &format!("\"{}\"\r\n", cells.join("\",\""));
    }
    table
}
