//! What the engines know of a family: its points in the order of a [`view`], their [`order_type`], and which cells are
//! [`legal`].

mod legal;
mod order_type;
mod view;

pub(crate) use legal::Rules;
pub(crate) use order_type::OrderType;
pub(crate) use view::View;
