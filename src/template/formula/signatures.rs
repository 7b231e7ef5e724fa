//! What the operators and the built-in functions take and give.

use super::Type::{self, *};

pub(super) const NAMES: &str = "len add remove put keys values set common slice upper lower strip replace split join abs min max round any all range \
    string name literal address seconds prefix select has_parent if_chain case_of all_of any_of sequence devices children";

pub(super) fn binary(sign: &str, a: &Type, b: &Type) -> Option<Type> {
    let both = a.join(b);
    match (sign, a, b) {
        ("==" | "!=", ..) => both.map(|_| Bool),
        ("<" | "<=" | ">" | ">=", ..) => both
            .filter(|ty| ty.is_number() || matches!(ty, Text | Time))
            .map(|_| Bool),
        ("in", Text, Text) => Some(Bool),
        ("in", _, Dict(entry)) => (if let Pair(entry) = &**entry {
            a.join(&entry[0]).is_some()
        } else {
            true
        })
        .then_some(Bool),
        ("in", ..) => a.join(b.item()?).map(|_| Bool),
        ("+", Text, other) | ("+", other, Text) => other.is_plain().then_some(Text),
        ("+", ..) => {
            both.filter(|ty| ty.is_number() || matches!(ty, Time | List(_) | Set(_) | Statement))
        }
        ("-", ..) => both.filter(|ty| ty.is_number() || matches!(ty, Time | Set(_))),
        ("*" | "/", Time, other) | ("*", other, Time) => other.is_number().then_some(Time),
        ("*", ..) => both.filter(Type::is_number),
        ("/", ..) => both.filter(Type::is_number).map(|_| Real),
        _ => both.filter(|ty| *ty == Int),
    }
}

pub(super) fn call(name: &str, types: &[Type]) -> Option<Type> {
    let takes = |wanted: &[Type], result: Type| {
        (types.len() == wanted.len()
            && types
                .iter()
                .zip(wanted)
                .all(|(own, wanted)| own.fits(wanted)))
        .then_some(result)
    };
    let condition = || Expr("BOOL".into());
    match (name, types) {
        ("len", [Text | List(_) | Set(_) | Dict(_)]) => Some(Int),
        ("add", [all @ List(_), one]) => all.join(&Type::list(one.clone())),
        ("add", [all @ Set(_), one]) => all.join(&Set(one.clone().into())),
        ("remove", [all @ (List(_) | Set(_) | Dict(_)), one]) => {
            binary("in", one, all).map(|_| all.clone())
        }
        ("put", [all @ Dict(_), key, value]) if key.is_plain() => {
            all.join(&Dict(Type::pair(key.clone(), value.clone()).into()))
        }
        ("keys" | "values", [Dict(entry)]) => Some(Type::list(if let Pair(entry) = &**entry {
            entry[usize::from(name == "values")].clone()
        } else {
            Nothing
        })),
        ("set", [List(item)]) => Some(Set(item.clone())),
        ("common", [a @ Set(_), b]) => a.join(b),
        ("slice", [all @ (List(_) | Text), Int, Int]) => Some(all.clone()),
        ("upper" | "lower" | "strip", _) => takes(&[Text], Text),
        ("replace", _) => takes(&[Text, Text, Text], Text),
        ("split", _) => takes(&[Text, Text], Type::list(Text)),
        ("join", [List(item) | Set(item), Text]) => {
            (item.is_plain() || **item == Nothing).then_some(Text)
        }
        ("abs", [number @ (Int | Real)]) => Some(number.clone()),
        ("min" | "max", [a, b]) => a.join(b).filter(|ty| ty.is_number() || *ty == Time),
        ("round", _) => takes(&[Real], Int),
        ("any" | "all", _) => takes(&[Type::list(Bool)], Bool),
        ("range", [Int] | [Int, Int]) => Some(Type::list(Int)),
        ("string", [one]) => (one.is_plain() || matches!(one, Device(_))).then_some(Text),
        ("name", _) => takes(&[Text], Var("".into())),
        ("literal", _) => takes(&[Text], Expr("STRING".into())),
        ("address", _) => takes(&[Text], Address),
        ("seconds", _) => takes(&[Real], Time),
        ("prefix", _) => takes(&[Text, Text], Text),
        ("has_parent", []) => Some(Bool),
        ("all_of" | "any_of", _) => takes(&[Type::list(condition())], condition()),
        ("sequence", _) => takes(&[Type::list(Statement)], Statement),
        ("if_chain", [_] | [_, _]) => takes(
            &[Type::list(Type::pair(condition(), Statement)), Statement][..types.len()],
            Statement,
        ),
        ("case_of", [Expr(ty) | Var(ty), _] | [Expr(ty) | Var(ty), _, _])
            if ty.is_empty() || ty.ends_with("INT") || ty.ends_with("WORD") || &**ty == "BYTE" =>
        {
            takes(
                &[
                    Expr("".into()),
                    Type::list(Type::pair(Int, Statement)),
                    Statement,
                ][..types.len()],
                Statement,
            )
        }
        _ => None,
    }
}
