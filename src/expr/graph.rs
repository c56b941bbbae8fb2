//! The nodes of an expression, and walks over them that use no recursion and visit shared nodes once.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use super::{Expr, Op, SLOTS, Slots, Var};
use crate::Distribution;

/// Up to this many nodes, counted as a tree, recursion is safe and quick.
const SMALL: u32 = 400;

/// An opaque function. It gets some numbers, and the positions of its arguments among them.
type Evaluate = Box<dyn Fn(&[f64], &[u32]) -> f64 + Send + Sync>;

pub(super) struct Function {
    pub evaluate: Evaluate,
    /// If it is a mean: of what, over which variable, and under which law.
    pub mean_of: Option<(Expr, Var, Distribution)>,
}

pub(super) type Call = Arc<Function>;

#[derive(Clone)]
pub(super) enum Kind {
    Constant(f64),
    Variable(Var),
    Op(Op),
    Call(Call),
}

pub(super) struct Node {
    pub kind: Kind,
    pub variables: u64,
    args: Vec<Expr>,
    tree_size: u32,
}

impl Kind {
    pub(super) fn evaluate(&self, slots: &Slots, mut args: impl Iterator<Item = f64>) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Variable(var) => slots[var.slot()],
            Self::Op(op) => {
                let mut next = || args.next().unwrap_or(0.0);
                op.apply(next(), next(), next)
            }
            Self::Call(call) => {
                let values: Slots = std::array::from_fn(|_| args.next().unwrap_or(0.0));
                (call.evaluate)(&values, &std::array::from_fn::<_, SLOTS, _>(|index| index as u32))
            }
        }
    }
}

impl Expr {
    /// A node just as given.
    pub(super) fn node(kind: Kind, args: Vec<Self>) -> Self {
        let own = if let Kind::Variable(var) = kind { var.bit() } else { 0 };
        let variables = args.iter().fold(own, |bits, arg| bits | arg.variables());
        let tree_size = args.iter().fold(1, |size, arg| arg.0.tree_size.saturating_add(size));
        Self(Arc::new(Node { kind, variables, args, tree_size }))
    }

    pub(super) fn args(&self) -> &[Self] {
        &self.0.args
    }

    pub(super) fn op(&self) -> Option<Op> {
        if let Kind::Op(op) = self.0.kind { Some(op) } else { None }
    }

    pub(super) fn is_small(&self) -> bool {
        self.0.tree_size <= SMALL
    }

    /// Whether the two are built alike. Large ones count as alike only if they are the same node.
    pub(super) fn same_as(&self, other: &Self) -> bool {
        if Arc::ptr_eq(&self.0, &other.0) {
            return true;
        }
        let same_kind = match (&self.0.kind, &other.0.kind) {
            (Kind::Constant(a), Kind::Constant(b)) => a == b,
            (Kind::Variable(a), Kind::Variable(b)) => a == b,
            (Kind::Op(a), Kind::Op(b)) => a == b,
            (Kind::Call(a), Kind::Call(b)) => Arc::ptr_eq(a, b),
            _ => false,
        };
        same_kind && self.is_small() && self.args().iter().zip(other.args()).all(|(a, b)| a.same_as(b))
    }
}

/// Computes a result for each node from those of its arguments. A node that is free of the variables in
/// `bits` is visited as a leaf, without them.
pub(super) fn fold<T: Clone>(root: &Expr, bits: u64, mut visit: impl FnMut(&Expr, Vec<T>) -> T) -> T {
    let mut shared: HashMap<*const Node, T> = HashMap::new();
    let mut pending = vec![(root, false)];
    let mut results = Vec::new();
    while let Some((expr, ready)) = pending.pop() {
        let args = if expr.variables() & bits == 0 { &[] } else { expr.args() };
        let address = Arc::as_ptr(&expr.0);
        if let Some(known) = shared.get(&address) {
            results.push(known.clone());
        } else if ready || args.is_empty() {
            let result = visit(expr, results.split_off(results.len() - args.len()));
            if Arc::strong_count(&expr.0) > 1 && !args.is_empty() {
                shared.insert(address, result.clone());
            }
            results.push(result);
        } else {
            pending.push((expr, true));
            pending.extend(args.iter().rev().map(|arg| (arg, false)));
        }
    }
    results.swap_remove(0)
}

impl Drop for Node {
    fn drop(&mut self) {
        if self.tree_size <= SMALL {
            return;
        }
        let mut orphans = std::mem::take(&mut self.args);
        while let Some(expr) = orphans.pop() {
            if let Some(mut node) = Arc::into_inner(expr.0) {
                orphans.append(&mut node.args);
            }
        }
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = match &self.0.kind {
            Kind::Constant(value) => return value.fmt(f),
            Kind::Variable(var) => return write!(f, "v{}", var.0),
            Kind::Op(op) => format!("{op:?}"),
            Kind::Call(_) => "Call".into(),
        };
        if !self.is_small() {
            return write!(f, "{name}(..)");
        }
        self.args().iter().fold(&mut f.debug_tuple(&name), |tuple, arg| tuple.field(arg)).finish()
    }
}
