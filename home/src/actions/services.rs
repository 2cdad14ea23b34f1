//! Creating, changing and deleting a party's services.

use cusp_dpia::words::count;
use cusp_protocol::{Mode, Modes};

use super::{Error, edit_service};
use crate::{Home, ProblemKind, ServiceSettings};

/// What to set in a service. Whatever is none stays as it is.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ServiceChange {
    /// The modes that customers may use.
    pub modes: Option<Vec<Mode>>,
    /// The mode of an assessment that names none. `Some(None)` lets the network's size pick it.
    pub default_mode: Option<Option<Mode>>,
}

impl ServiceChange {
    fn apply(&self, service: &mut ServiceSettings) {
        if let Some(modes) = &self.modes {
            service.modes = modes.iter().copied().collect::<Modes>().iter().collect();
        }
        service.default_mode = self.default_mode.unwrap_or(service.default_mode);
    }
}

/// Creates a service with no customers or sub-processors, and returns its name.
pub fn create_service(home: &Home, name: &str, change: &ServiceChange) -> Result<String, Error> {
    home.edit(|settings| match settings.pick_or_create_service(Some(name))? {
        (name, false) => Err(ProblemKind::ServiceExists
            .error(format!("the service {name:?} exists already"))
            .into()),
        (name, true) => {
            change.apply(settings.service_mut(&name)?);
            Ok(name)
        }
    })
}

/// Changes a service's modes.
pub fn set_service(home: &Home, name: &str, change: &ServiceChange) -> Result<(), Error> {
    edit_service(home, Some(name), |_, service| {
        change.apply(service);
        Ok(())
    })
}

/// Deletes a service, and returns its name. Its history and register stay.
///
/// One that has customers or sub-processors is deleted only if `even_in_use` is set.
pub fn delete_service(home: &Home, name: &str, even_in_use: bool) -> Result<String, Error> {
    home.edit(|settings| {
        let name = settings.pick_service(Some(name))?;
        let ServiceSettings { customers, subprocessors, .. } = settings.service(&name)?;
        if !even_in_use && customers.len() + subprocessors.len() > 0 {
            let customers = count(customers.len() as u64, "customer");
            let suppliers = count(subprocessors.len() as u64, "sub-processor");
            let message = format!("the service {name:?} has {customers} and {suppliers}");
            return Err(ProblemKind::ServiceInUse.error(message).into());
        }
        settings.services.remove(&name);
        Ok(name)
    })
}
