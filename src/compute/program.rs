//! A graph as a straight-line program on few registers. Constants are worked out once for each prime.

use super::graph::{Graph, Node, ONE, Signed, ZERO};
use crate::modular::Montgomery;

/// The products that share one reduction. Their sum must stay below `prime * 2^64`.
const MOST_PRODUCTS: usize = 4;

/// Followed in the code by the target register and the operands.
pub(super) mod operation {
    /// `a + b`
    pub(in crate::compute) const ADD: u32 = 0;
    /// `a - b`
    pub(in crate::compute) const SUBTRACT: u32 = 1;
    /// `1 / a`
    pub(in crate::compute) const INVERT: u32 = 2;

    /// `a`, plus some products, minus some others.
    pub(in crate::compute) const fn dot(added: usize, subtracted: usize) -> u32 {
        (2 + 5 * added + subtracted) as u32
    }
}

/// The register that always holds 0.
const ZERO_REGISTER: u32 = 0;

pub(super) struct Program {
    graph: Graph,
    /// The constant nodes that are needed, in order.
    prologue: Vec<u32>,
    /// Constant nodes with their registers.
    constants: Vec<(u32, u32)>,
    /// Variables with their registers.
    pub(super) inputs: Vec<(u32, u32)>,
    pub(super) code: Vec<u32>,
    /// Registers, each with whether it holds the negative.
    pub(super) outputs: Vec<(u32, bool)>,
    pub(super) registers: usize,
    pub(super) counts: Counts,
}

/// Registers with their values.
pub(super) type Constants = Vec<(u32, u64)>;

/// The work of one evaluation.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Counts {
    pub(super) multiplications: u64,
    pub(super) inversions: u64,
    /// Roughly, in nanoseconds.
    pub(super) time: f64,
}

struct Compiler {
    program: Program,
    /// By node: its register, and whether that holds its negative.
    places: Vec<(u32, bool)>,
    spare: Vec<u32>,
    most_products: usize,
}

impl Compiler {
    fn fresh_register(&mut self) -> u32 {
        self.program.registers += 1;
        self.program.registers as u32 - 1
    }

    fn place(&self, operand: Signed) -> (u32, bool) {
        let (register, is_negated) = self.places[operand.node()];
        (register, is_negated != operand.is_negative())
    }

    /// Returns whether the target holds the sum's negative, which can save a negation.
    fn sum(&mut self, node: usize, target: u32) -> bool {
        let (mut addends, mut products) = (Vec::new(), Vec::new());
        for &[a, b] in self.program.graph.terms(node) {
            let (second, is_negative) = self.place(b);
            if a == ONE {
                addends.push((is_negative, second))
            } else {
                products.push((is_negative != self.place(a).1, [self.place(a).0, second]))
            }
        }
        addends.sort_unstable();
        let (is_negated, mut sum) = addends.first().copied().unwrap_or((false, ZERO_REGISTER));
        for &(is_negative, register) in addends.iter().skip(1) {
            self.program.code.extend([
                if is_negative == is_negated { operation::ADD } else { operation::SUBTRACT },
                target,
                sum,
                register,
            ]);
            self.program.counts.time += 0.3;
            sum = target;
        }
        products.sort_by_key(|product| product.0 != is_negated);
        for chunk in products.chunks(self.most_products) {
            let added = chunk.iter().filter(|product| product.0 == is_negated).count();
            self.program.code.extend([operation::dot(added, chunk.len() - added), target, sum]);
            self.program.code.extend(chunk.iter().flat_map(|product| product.1));
            self.program.counts.time += 1.0 + 0.5 * chunk.len() as f64;
            sum = target;
        }
        if sum != target {
            self.program.code.extend([operation::ADD, target, sum, ZERO_REGISTER]);
        }
        is_negated
    }
}

impl Program {
    /// For primes up to `largest_prime`.
    pub(super) fn new(graph: Graph, outputs: &[Signed], largest_prime: u64) -> Self {
        const KEPT: usize = usize::MAX;
        // By node: the last one that needs it, or 0.
        let (count, mut last_uses) = (graph.nodes.len(), vec![0; graph.nodes.len()]);
        let mut is_loaded = vec![false; count];
        for output in outputs {
            last_uses[output.node()] = KEPT;
            is_loaded[output.node()] = true;
        }
        for node in (0..count).rev() {
            let is_needed = last_uses[node] > 0;
            for operand in graph.operands(node).take_while(|_| is_needed) {
                last_uses[operand] = last_uses[operand].max(node);
                is_loaded[operand] |= !graph.is_constant[node];
            }
        }
        let is_numeric = outputs.iter().all(|output| graph.is_constant[output.node()]);
        let program = Self {
            graph,
            prologue: Vec::new(),
            constants: Vec::new(),
            inputs: Vec::new(),
            code: Vec::new(),
            outputs: Vec::new(),
            registers: 1,
            counts: Counts::default(),
        };
        let most_products = MOST_PRODUCTS.min((u64::MAX / largest_prime) as usize);
        let (mut compiler, mut operands) = (
            Compiler { program, places: vec![(ZERO_REGISTER, false); count], spare: Vec::new(), most_products },
            Vec::new(),
        );
        for node in (ZERO.node() + 1..count).filter(|&node| last_uses[node] > 0).collect::<Vec<_>>() {
            let (kind, is_constant) = (compiler.program.graph.nodes[node], compiler.program.graph.is_constant[node]);
            if !is_constant || is_numeric {
                compiler.program.counts.multiplications +=
                    compiler.program.graph.terms(node).iter().filter(|term| term[0] != ONE).count() as u64;
                compiler.program.counts.inversions += u64::from(matches!(kind, Node::Inverse(_)));
            }
            if is_constant {
                compiler.program.prologue.push(node as u32);
                if is_loaded[node] {
                    compiler.places[node].0 = compiler.fresh_register();
                    compiler.program.constants.push((node as u32, compiler.places[node].0));
                }
                continue;
            }
            // Inputs are written before the code runs, so their registers must be new.
            let target = compiler
                .spare
                .pop_if(|_| !matches!(kind, Node::Variable(_)))
                .unwrap_or_else(|| compiler.fresh_register());
            let is_negated = match kind {
                Node::Variable(variable) => {
                    compiler.program.inputs.push((variable, target));
                    false
                }
                Node::Inverse(operand) => {
                    let (register, is_negated) = compiler.place(operand);
                    compiler.program.code.extend([operation::INVERT, target, register]);
                    compiler.program.counts.time += 12.0;
                    is_negated
                }
                Node::Sum(..) | Node::Number { .. } | Node::ImaginaryUnit => compiler.sum(node, target),
            };
            compiler.places[node] = (target, is_negated);
            operands.extend(compiler.program.graph.operands(node));
            for operand in operands.drain(..) {
                if last_uses[operand] == node && !compiler.program.graph.is_constant[operand] {
                    last_uses[operand] = 0;
                    compiler.spare.push(compiler.places[operand].0);
                }
            }
        }
        compiler.program.outputs = outputs.iter().map(|&output| compiler.place(output)).collect();
        compiler.program
    }

    /// `None` if one does not exist in this field.
    pub(super) fn constants(&self, field: &Montgomery) -> Option<Constants> {
        let mut values = vec![0; self.prologue.last().map_or(0, |&last| last as usize + 1)];
        for &node in &self.prologue {
            values[node as usize] = self.graph.evaluate(node as usize, field, &values)?;
        }
        Some(self.constants.iter().map(|&(node, register)| (register, values[node as usize])).collect())
    }
}
