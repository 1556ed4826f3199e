use normkit::{Entity, Scalar};
use serde::{Deserialize, Serialize};

/// One record for all portfolios. Each `Scalar` has a value for each of them, and a read shows that
/// of its own `portfolio` argument.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, Entity)]
#[entity(lens = "portfolio")]
pub struct Company {
    pub id: String,
    pub name: String,
    pub sector: String,
    pub open: f64,
    pub price: f64,
    pub shares: Scalar<i32>,
    pub cost: Scalar<f64>,
}

impl Company {
    pub fn held(&self) -> i32 {
        self.shares.unwrap_or_default()
    }

    pub fn value(&self) -> f64 {
        f64::from(self.held()) * self.price
    }

    pub fn gain_today(&self) -> f64 {
        f64::from(self.held()) * (self.price - self.open)
    }

    pub fn gain(&self) -> f64 {
        f64::from(self.held()) * (self.price - self.cost.unwrap_or_default())
    }
}
