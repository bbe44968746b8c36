//! The two triangles as the sweep sees them: a row from the weights of the goals.
//! See "Two triangles" in docs/counting.md.

use crate::base::error::{Error, Result};

/// The semi-meanders of each order, by one statistic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Triangle {
    Children,
    Winding,
}

impl Triangle {
    /// In the rows of the orders up to this one. Order m has m / 2 of them, rounded up.
    pub fn entries(order: usize) -> usize {
        (order + 1).pow(2) / 4
    }

    /// The values of the statistic that the row of an order has entries for.
    pub fn values(self, order: usize) -> impl Iterator<Item = usize> {
        (0..order.div_ceil(2)).map(move |nth| match self {
            Self::Children => nth + 2,
            Self::Winding => 2 * nth + (order - 1) % 2,
        })
    }

    /// From the weights of the goals.
    pub(super) fn row(self, order: usize, mut weights: Vec<u128>) -> Result<Vec<u128>> {
        if self == Self::Children {
            invert_binomial_transform(&mut weights)?;
        }
        let row = self.values(order).map(|value| std::mem::take(&mut weights[value])).collect();
        if weights.iter().any(|&weight| weight != 0) {
            return Err(contradiction());
        }
        Ok(row)
    }
}

/// Turns the coefficients of a polynomial in x into those in 1 + x, by dividing by 1 + x again and again. Each quotient
/// has coefficients from 0 up to the polynomial's own, so no sum is larger than a weight. Those below 2 become 0: no
/// semi-meander has so few children, and the others do not depend on them.
fn invert_binomial_transform(weights: &mut [u128]) -> Result<()> {
    weights[..2].fill(0);
    for divisions in 0..weights.len() {
        for power in (divisions.max(2)..weights.len() - 1).rev() {
            weights[power] = weights[power].checked_sub(weights[power + 1]).ok_or_else(contradiction)?;
        }
    }
    Ok(())
}

fn contradiction() -> Error {
    Error::Internal("the weights of the sweep contradict each other; empty the work folder and start again".into())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::forest::ROW_WIDTH;

    #[test]
    fn the_inverse_transform_is_exact_near_the_top_of_128_bits_and_refuses_wrong_weights() {
        // Of order 5, with entries for 2, 3 and 4 children.
        let row = [1 << 126, 1 << 125, 1 << 123];
        let mut weights = vec![0; ROW_WIDTH];
        weights[2..5].copy_from_slice(&[row[0] + 3 * row[1] + 6 * row[2], row[1] + 4 * row[2], row[2]]);
        assert_eq!(Triangle::Children.row(5, weights.clone()).unwrap(), row);
        assert!(Triangle::Children.row(3, weights.clone()).is_err());
        weights[3] = 1;
        assert!(Triangle::Children.row(5, weights).is_err());
    }
}
