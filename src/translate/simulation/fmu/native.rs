//! Calls the binary of an FMU. This is the only unsafe code of the crate.
//!
//! Every block rests on one thing that cannot be checked: that the binary does what the FMI 2.0
//! standard says. Whoever loads an FMU vouches for that. What is checked here is our side: the
//! signatures, the lifetimes of all that is passed, and that no call follows a failure.

#![allow(unsafe_code)]

use std::error::Error as _;
use std::ffi::{CStr, CString, c_char, c_int, c_uint, c_void};
use std::path::Path;
use std::ptr;
use std::sync::Arc;

use libloading::Library;

use super::description::Description;
use super::log::{self, Arguments, MAX_TEXT};
use super::variable::{Type, Value};
use crate::base::diagnostic::{Code, Diagnostic};

/// Values of the standard's `fmi2Type` and `fmi2StatusKind`.
const CO_SIMULATION: c_int = 1;
const TERMINATED: c_int = 3;

/// What a function of the FMU answers.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Status {
    Ok,
    Warning,
    Discard,
    Error,
    Fatal,
}

impl Status {
    /// `fmi2Pending` counts as fatal, since we allow no step that runs on after its call.
    fn of(number: c_int) -> Self {
        match number {
            0 => Self::Ok,
            1 => Self::Warning,
            2 => Self::Discard,
            3 => Self::Error,
            _ => Self::Fatal,
        }
    }

    pub fn is_success(self) -> bool {
        matches!(self, Self::Ok | Self::Warning)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Ok => "fmi2OK",
            Self::Warning => "fmi2Warning",
            Self::Discard => "fmi2Discard",
            Self::Error => "fmi2Error",
            Self::Fatal => "fmi2Fatal",
        }
    }
}

type Component = *mut c_void;
type Text = *const c_char;
type Instantiate =
    unsafe extern "C" fn(Text, c_int, Text, Text, *const Callbacks, c_int, c_int) -> Component;
type Transition = unsafe extern "C" fn(Component) -> c_int;
type Get<T> = unsafe extern "C" fn(Component, *const c_uint, usize, *mut T) -> c_int;
type Set<T> = unsafe extern "C" fn(Component, *const c_uint, usize, *const T) -> c_int;

/// Declares the functions that are called, each with its name and its signature in the standard.
macro_rules! functions {
    ($($field:ident = $name:literal: $signature:ty,)+) => {
        struct Functions {
            $($field: $signature,)+
        }

        impl Functions {
            /// They may be called as long as the library is loaded.
            fn of(library: &Library) -> Result<Self, Diagnostic> {
                Ok(Self {
                    // SAFETY: The standard gives the function of this name this signature.
                    $($field: *unsafe { library.get($name) }.map_err(|_| lacks($name))?,)+
                })
            }
        }
    };
}

functions! {
    instantiate = "fmi2Instantiate": Instantiate,
    free = "fmi2FreeInstance": unsafe extern "C" fn(Component),
    set_logging = "fmi2SetDebugLogging": unsafe extern "C" fn(Component, c_int, usize, *const Text) -> c_int,
    set_up = "fmi2SetupExperiment": unsafe extern "C" fn(Component, c_int, f64, f64, c_int, f64) -> c_int,
    enter_initialisation = "fmi2EnterInitializationMode": Transition,
    exit_initialisation = "fmi2ExitInitializationMode": Transition,
    terminate = "fmi2Terminate": Transition,
    step = "fmi2DoStep": unsafe extern "C" fn(Component, f64, f64, c_int) -> c_int,
    boolean_status = "fmi2GetBooleanStatus": unsafe extern "C" fn(Component, c_int, *mut c_int) -> c_int,
    get_real = "fmi2GetReal": Get<f64>,
    get_integer = "fmi2GetInteger": Get<c_int>,
    get_boolean = "fmi2GetBoolean": Get<c_int>,
    get_string = "fmi2GetString": Get<Text>,
    set_real = "fmi2SetReal": Set<f64>,
    set_integer = "fmi2SetInteger": Set<c_int>,
    set_boolean = "fmi2SetBoolean": Set<c_int>,
    set_string = "fmi2SetString": Set<Text>,
}

/// The standard's `fmi2CallbackFunctions`.
#[repr(C)]
struct Callbacks {
    logger: *const c_void,
    allocate: unsafe extern "C" fn(usize, usize) -> *mut c_void,
    free: unsafe extern "C" fn(*mut c_void),
    step_finished: *const c_void,
    environment: *const c_void,
}

// SAFETY: These are the signatures that C gives them.
unsafe extern "C" {
    fn calloc(count: usize, size: usize) -> *mut c_void;
    fn free(memory: *mut c_void);
}

/// One instance of a model, in its loaded binary.
pub(super) struct Instance {
    /// Never null.
    component: Component,
    functions: Functions,
    is_initialised: bool,
    /// The first answer that was no success. Every later call gets it too, and is not made.
    failure: Option<Status>,
    // The model may keep pointers to these, so they live as long as it does and never move.
    _callbacks: Arc<Callbacks>,
    _texts: Vec<CString>,
    _library: Library,
}

// SAFETY: The standard ties an instance to no thread, but forbids two calls at once. Every method
// takes `&mut self`, so a shared reference can do nothing.
unsafe impl Send for Instance {}
// SAFETY: As above.
unsafe impl Sync for Instance {}

// SAFETY: Its pointers are null or point to a function, and it is never changed.
unsafe impl Send for Callbacks {}
// SAFETY: As above.
unsafe impl Sync for Callbacks {}

impl Instance {
    pub fn new(
        binary: &Path,
        description: &Description,
        resources: &str,
    ) -> Result<Self, Diagnostic> {
        // SAFETY: This runs the code that initialises the library, which the caller vouches for.
        let library =
            unsafe { Library::new(binary) }.map_err(|error| not_loaded(&error, binary))?;
        let functions = Functions::of(&library)?;
        let callbacks = Arc::new(Callbacks {
            logger: logger as *const c_void,
            allocate: calloc,
            free,
            step_finished: ptr::null(),
            environment: ptr::null(),
        });
        let mut texts = vec![
            c_text("plant"),
            c_text(&description.guid),
            c_text(resources),
        ];
        texts.extend(description.log_categories.iter().map(|name| c_text(name)));
        let pointers: Vec<Text> = texts.iter().map(|text| text.as_ptr()).collect();
        let (name, guid, resources) = (pointers[0], pointers[1], pointers[2]);
        let categories = &pointers[3..];

        // What an earlier instance has logged as it ended is not about this one.
        log::take(&[]);
        // SAFETY: The texts end in a zero, and they and the callbacks outlive the instance.
        let component = unsafe {
            (functions.instantiate)(name, CO_SIMULATION, guid, resources, &*callbacks, 0, 0)
        };
        if component.is_null() {
            return Err(not_instantiated(description));
        }
        if !categories.is_empty() {
            // Some models tell the cause of an error only if they are asked to. If this is
            // refused, the model can still run.
            // SAFETY: The component is new, and the list is as long as is said.
            unsafe { (functions.set_logging)(component, 1, categories.len(), categories.as_ptr()) };
        }
        Ok(Self {
            component,
            functions,
            is_initialised: false,
            failure: None,
            _callbacks: callbacks,
            _texts: texts,
            _library: library,
        })
    }

    /// Makes a call unless one has failed. The component that it gets is alive.
    fn call(&mut self, call: impl FnOnce(&Functions, Component) -> c_int) -> Status {
        if let Some(failure) = self.failure {
            return failure;
        }
        let status = Status::of(call(&self.functions, self.component));
        if !status.is_success() {
            self.failure = Some(status);
        }
        status
    }

    /// The run has no stop time, since a table may be as long as it likes.
    pub fn set_up(&mut self, description: &Description) -> Status {
        let has_tolerance = description.tolerance.is_some().into();
        let (tolerance, start) = (description.tolerance.unwrap_or(0.0), description.start_time);
        // SAFETY: Only numbers are passed.
        self.call(|fmi, model| unsafe {
            (fmi.set_up)(model, has_tolerance, tolerance, start, 0, 0.0)
        })
    }

    pub fn enter_initialisation(&mut self) -> Status {
        // SAFETY: Only the component is passed.
        self.call(|fmi, model| unsafe { (fmi.enter_initialisation)(model) })
    }

    pub fn exit_initialisation(&mut self) -> Status {
        self.is_initialised = true;
        // SAFETY: Only the component is passed.
        self.call(|fmi, model| unsafe { (fmi.exit_initialisation)(model) })
    }

    /// In seconds.
    pub fn step(&mut self, now: f64, length: f64) -> Status {
        let is_never_taken_back = 1;
        // SAFETY: Only numbers are passed.
        self.call(|fmi, model| unsafe { (fmi.step)(model, now, length, is_never_taken_back) })
    }

    /// Whether the model has discarded a step because it wants to end the run.
    pub fn has_terminated(&mut self) -> bool {
        if self.failure != Some(Status::Discard) {
            return false;
        }
        let mut answer = 0;
        // SAFETY: The standard allows this call after a discarded step, and there is room for
        // the answer.
        let status =
            unsafe { (self.functions.boolean_status)(self.component, TERMINATED, &mut answer) };
        Status::of(status).is_success() && answer != 0
    }

    pub fn set(&mut self, reference: c_uint, value: &Value) -> Status {
        // SAFETY: Each call gets one reference and one value. The model must copy a text.
        self.call(|fmi, model| unsafe {
            match value {
                Value::Real(number) => (fmi.set_real)(model, &reference, 1, number),
                Value::Integer(number) => (fmi.set_integer)(model, &reference, 1, number),
                Value::Boolean(truth) => {
                    (fmi.set_boolean)(model, &reference, 1, &c_int::from(*truth))
                }
                Value::String(text) => {
                    let text = c_text(text);
                    (fmi.set_string)(model, &reference, 1, &text.as_ptr())
                }
            }
        })
    }

    /// The value means nothing unless the status is a success.
    pub fn get(&mut self, reference: c_uint, ty: Type) -> (Status, Value) {
        let (mut real, mut integer, mut text) = (0.0, 0, ptr::null());
        // SAFETY: Each call gets one reference, and room for one value.
        let status = self.call(|fmi, model| unsafe {
            match ty {
                Type::Real => (fmi.get_real)(model, &reference, 1, &mut real),
                Type::Integer => (fmi.get_integer)(model, &reference, 1, &mut integer),
                Type::Boolean => (fmi.get_boolean)(model, &reference, 1, &mut integer),
                Type::String => (fmi.get_string)(model, &reference, 1, &mut text),
            }
        });
        let value = match ty {
            Type::Real => Value::Real(real),
            Type::Integer => Value::Integer(integer),
            Type::Boolean => Value::Boolean(integer != 0),
            Type::String if text.is_null() || !status.is_success() => Value::String(String::new()),
            // SAFETY: The text ends in a zero, and lasts until the next call.
            Type::String => Value::String(unsafe { CStr::from_ptr(text) }.to_string_lossy().into()),
        };
        (status, value)
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        if self.is_initialised {
            // SAFETY: Only the component is passed.
            self.call(|fmi, model| unsafe { (fmi.terminate)(model) });
        }
        // After a fatal error the standard allows no call at all.
        if self.failure != Some(Status::Fatal) {
            // SAFETY: This is the last use of the component, and the library is still loaded.
            unsafe { (self.functions.free)(self.component) };
        }
    }
}

/// The standard's logger takes a variable number of arguments, which stable Rust cannot define. So
/// this one names the first eight places in which words can be passed, and those for reals. Places
/// that the caller has not filled hold what happens to be in its registers and its frame. They are
/// only copied, and used no further than the format says.
#[allow(clippy::too_many_arguments)]
#[rustfmt::skip]
extern "C" fn logger(
    _environment: *const c_void, _instance: Text, status: c_int, _category: Text, format: Text,
    w0: usize, w1: usize, w2: usize, w3: usize, w4: usize, w5: usize, w6: usize, w7: usize,
    r0: f64, r1: f64, r2: f64, r3: f64, r4: f64, r5: f64, r6: f64, r7: f64,
) {
    if Status::of(status) == Status::Ok {
        return;
    }
    let words = [w0, w1, w2, w3, w4, w5, w6, w7];
    let reals = [r0, r1, r2, r3, r4, r5, r6, r7];
    // SAFETY: This gets only the format, and the arguments that the format says are texts.
    let text_at = |address, most| unsafe { text_at(address, most) };
    let format = text_at(format.expose_provenance(), MAX_TEXT);
    log::add(&Arguments::new(words, reals).fill_in(&format, text_at));
}

/// # Safety
///
/// The address is null, or that of a text which ends in a zero or has `most` bytes.
unsafe fn text_at(address: usize, most: usize) -> String {
    let start: *const u8 = ptr::with_exposed_provenance(address);
    if start.is_null() {
        return String::new();
    }
    // SAFETY: No byte is read after the zero, or after the most that there are.
    let bytes = (0..most.min(MAX_TEXT)).map(|offset| unsafe { start.add(offset).read() });
    let bytes: Vec<u8> = bytes.take_while(|byte| *byte != 0).collect();
    String::from_utf8_lossy(&bytes).into()
}

/// To C, a text ends at its first zero.
fn c_text(text: &str) -> CString {
    CString::new(text.split('\0').next().unwrap_or_default()).unwrap_or_default()
}

fn not_loaded(error: &libloading::Error, binary: &Path) -> Diagnostic {
    let cause = error
        .source()
        .map_or(error.to_string(), ToString::to_string);
    // The temporary path would tell nobody anything.
    let cause = cause.replace(&format!("{}: ", binary.display()), "");
    let message = format!("the FMU's binary cannot be loaded: {cause}");
    let hint = "it may be for another processor, or need libraries that this machine lacks";
    Diagnostic::error(Code::BadFmu, message).hint(hint)
}

fn lacks(function: &str) -> Diagnostic {
    let message = format!("the FMU's binary lacks the function `{function}`");
    let hint = "export the model again, as FMI 2.0 for co-simulation";
    Diagnostic::error(Code::BadFmu, message).hint(hint)
}

fn not_instantiated(description: &Description) -> Diagnostic {
    let said = log::quoted(&log::take(&description.variables));
    let message = format!("the FMU cannot be instantiated{said}");
    let hint = "it may need a licence, or the tool that has made it";
    Diagnostic::error(Code::BadFmu, message).hint(hint)
}
