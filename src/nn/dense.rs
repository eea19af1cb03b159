//! Fully connected layers, and a vector kernel that runs them without burn's overhead.
//!
//! A row's result does not depend on the rows beside it, so values can be cached and batches split
//! among threads without changing one bit. Nor does it depend on the processor: products are fused
//! with their sums even where that must be emulated.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8};
use rand::RngExt;

use crate::support::seed::generator;

/// Outputs that the kernel computes at once. Rows of activations are padded to a multiple of it.
const PANEL: usize = 16;

/// The shape of one layer.
#[derive(Clone, Debug)]
pub(crate) struct Layer {
    pub(crate) name: String,
    pub(crate) inputs: usize,
    pub(crate) outputs: usize,
}

impl Layer {
    pub(crate) fn new(name: impl Into<String>, inputs: usize, outputs: usize) -> Self {
        Self { name: name.into(), inputs, outputs }
    }

    /// Hidden layers of the given widths, then one output.
    pub(crate) fn stack(inputs: usize, hidden: &[usize]) -> Vec<Self> {
        let widths = [&[inputs], hidden].concat();
        let layers =
            widths.windows(2).enumerate().map(|(index, pair)| Self::new(format!("hidden{index}"), pair[0], pair[1]));
        layers.chain([Self::new("output", widths[hidden.len()], 1)]).collect()
    }

    /// The number of weights and biases.
    pub(crate) fn len(&self) -> usize {
        (self.inputs + 1) * self.outputs
    }
}

/// Each layer with its `inputs` by `outputs` weights and its biases.
pub(crate) fn split_weights<'a>(
    layers: &'a [Layer],
    mut weights: &'a [f32],
) -> impl Iterator<Item = (&'a Layer, &'a [f32], &'a [f32])> {
    layers.iter().map(move |layer| {
        let own;
        (own, weights) = weights.split_at(layer.len());
        let (weight, bias) = own.split_at(layer.inputs * layer.outputs);
        (layer, weight, bias)
    })
}

/// Uniform within `±1/√inputs`, as in PyTorch and burn, but from our own seed.
pub(crate) fn initial_weights(layers: &[Layer], seed: u64) -> Vec<f32> {
    let mut generator = generator(seed, u64::MAX);
    let bounds = layers.iter().flat_map(|layer| std::iter::repeat_n((layer.inputs as f32).sqrt().recip(), layer.len()));
    bounds.map(|bound| bound * (2.0 * generator.random::<f32>() - 1.0)).collect()
}

/// A layer's weights, padded for the kernel.
#[derive(Clone)]
pub(crate) struct Dense {
    inputs: usize,
    outputs: usize,
    /// A row for each input and one for the bias. A single output is not padded.
    rows: Vec<f32>,
}

impl Dense {
    pub(crate) fn pack(layers: &[Layer], weights: &[f32]) -> Vec<Self> {
        let pack = |(layer, weight, bias): (&Layer, &[f32], &[f32])| {
            let mut dense = Self { inputs: layer.inputs, outputs: layer.outputs, rows: Vec::new() };
            let stride = dense.stride();
            dense.rows.resize((layer.inputs + 1) * stride, 0.0);
            for (padded, row) in
                dense.rows.chunks_exact_mut(stride).zip(weight.chunks_exact(layer.outputs).chain([bias]))
            {
                padded[..layer.outputs].copy_from_slice(row);
            }
            dense
        };
        split_weights(layers, weights).map(pack).collect()
    }

    /// The distance between two rows of output.
    #[inline(always)]
    pub(crate) fn stride(&self) -> usize {
        if self.outputs == 1 { 1 } else { self.outputs.next_multiple_of(PANEL) }
    }

    /// What one unit of an input adds to the outputs.
    #[inline(always)]
    pub(crate) fn row(&self, input: usize) -> &[f32] {
        &self.rows[input * self.stride()..][..self.stride()]
    }

    #[inline(always)]
    pub(crate) fn bias(&self) -> &[f32] {
        self.row(self.inputs)
    }

    /// Applies the layer to rows that lie `input_stride` apart, then a ReLU if asked.
    pub(crate) fn apply(&self, input: &[f32], input_stride: usize, relu: bool, output: &mut Vec<f32>) {
        output.resize(input.len() / input_stride * self.stride(), 0.0);
        let floor = if relu { 0.0 } else { f32::NEG_INFINITY };
        dispatch!(Level::new(), simd => self.apply_with(simd, input, input_stride, floor, output));
    }

    #[inline(always)]
    fn apply_with<S: Simd>(&self, simd: S, input: &[f32], input_stride: usize, floor: f32, output: &mut [f32]) {
        if self.outputs == 1 {
            for (row, output) in input.chunks_exact(input_stride).zip(output) {
                *output =
                    (dot(simd, &row[..self.inputs], &self.rows[..self.inputs]) + self.rows[self.inputs]).max(floor);
            }
            return;
        }
        // Six rows by two vectors of sums, with two of weights and one of input, fill sixteen registers.
        for (input, output) in input.chunks(6 * input_stride).zip(output.chunks_mut(6 * self.stride())) {
            match input.len() / input_stride {
                1 => self.block::<S, 1>(simd, input, input_stride, floor, output),
                2..=3 => self.block::<S, 3>(simd, input, input_stride, floor, output),
                _ => self.block::<S, 6>(simd, input, input_stride, floor, output),
            }
        }
    }

    /// If there are fewer than `ROWS` rows, the last is computed again and dropped.
    #[inline(always)]
    fn block<S: Simd, const ROWS: usize>(
        &self,
        simd: S,
        input: &[f32],
        input_stride: usize,
        floor: f32,
        output: &mut [f32],
    ) {
        let mut rows = [&input[..self.inputs]; ROWS];
        for (index, row) in rows.iter_mut().enumerate() {
            *row = &input[(index * input_stride).min(input.len() - input_stride)..][..self.inputs];
        }
        let stride = self.stride();
        for panel in (0..stride).step_by(PANEL) {
            let mut sums = [load_panel(simd, &self.bias()[panel..]); ROWS];
            for (index, weights) in (0..self.inputs).zip(self.rows.chunks_exact(stride)) {
                let [low, high] = load_panel(simd, &weights[panel..]);
                for (sums, row) in sums.iter_mut().zip(&rows) {
                    let value = f32x8::splat(simd, row[index]);
                    *sums = [value.mul_add_precise(low, sums[0]), value.mul_add_precise(high, sums[1])];
                }
            }
            let mut results = [[0.0; PANEL]; ROWS];
            for (result, [low, high]) in results.iter_mut().zip(sums) {
                low.max(floor).store_slice(&mut result[..8]);
                high.max(floor).store_slice(&mut result[8..]);
            }
            for (output, result) in output.chunks_exact_mut(stride).zip(&results) {
                output[panel..panel + PANEL].copy_from_slice(result);
            }
        }
    }
}

/// Runs `rows` through `layers`, with a ReLU after all but the last. The result replaces `rows`.
pub(crate) fn run_stack(layers: &[Dense], rows: &mut Vec<f32>, mut stride: usize, scratch: &mut Vec<f32>) {
    for (index, layer) in layers.iter().enumerate() {
        layer.apply(rows, stride, index + 1 < layers.len(), scratch);
        std::mem::swap(rows, scratch);
        stride = layer.stride();
    }
}

#[inline(always)]
pub(crate) fn add_to(sums: &mut [f32], terms: &[f32]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
}

#[inline(always)]
fn load_panel<S: Simd>(simd: S, values: &[f32]) -> [f32x8<S>; 2] {
    let values = &values[..PANEL];
    [f32x8::from_slice(simd, &values[..8]), f32x8::from_slice(simd, &values[8..])]
}

#[inline(always)]
fn dot<S: Simd>(simd: S, left: &[f32], right: &[f32]) -> f32 {
    let ((left, left_rest), (right, right_rest)) = (left.as_chunks::<8>(), right.as_chunks::<8>());
    let mut sums = f32x8::splat(simd, 0.0);
    for (left, right) in left.iter().zip(right) {
        sums = f32x8::from_slice(simd, left).mul_add_precise(f32x8::from_slice(simd, right), sums);
    }
    sums.reduce_sum() + left_rest.iter().zip(right_rest).map(|(left, right)| left * right).sum::<f32>()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::support::testing::seeded;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn the_kernel_equals_three_loops_and_ignores_the_batch_and_the_processor(inputs in 1..40usize, outputs in 1..40usize, rows in 1..15usize, relu: bool) {
            let layers = [Layer::new("layer", inputs, outputs)];
            let weights = initial_weights(&layers, 1);
            let input = &initial_weights(&[Layer::new("input", rows, inputs)], 2)[..rows * inputs];
            let (dense, mut batch, mut alone) = (&Dense::pack(&layers, &weights)[0], Vec::new(), Vec::new());
            dense.apply(input, inputs, relu, &mut batch);
            let (floor, mut portable) = (if relu { 0.0 } else { f32::NEG_INFINITY }, batch.clone());
            dispatch!(Level::baseline(), simd => dense.apply_with(simd, input, inputs, floor, &mut portable));
            prop_assert_eq!(&portable, &batch);
            for (row, found) in input.chunks(inputs).zip(batch.chunks(dense.stride())) {
                dense.apply(row, inputs, relu, &mut alone);
                prop_assert_eq!(&alone, found);
                for output in 0..outputs {
                    let sum: f32 = row.iter().chain([&1.0]).enumerate().map(|(input, x)| x * weights[input * outputs + output]).sum();
                    let expected = if relu { sum.max(0.0) } else { sum };
                    prop_assert!((found[output] - expected).abs() < 1e-5);
                }
            }
        }
    }
}
