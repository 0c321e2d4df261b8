// Package kalman is the algebra of a Kalman filter whose belief is a weighted sum of
// Gaussians. It knows nothing of cells. A [Filter] is plain data, and no method allocates.
//
// # Factored covariance
//
// A covariance is never stored. It is held as a sum over the columns l of a lower
// triangular matrix, each with a weight d:
//
//	P = Σ d·l·lᵀ
//
// Every operation keeps each d at or above zero, so no rounding can make a variance
// negative, in single precision either. This is Bierman's U-D form (Factorization Methods for
// Discrete Sequential Estimation, 1977), transposed, and with a free diagonal.
//
// The triangle orders the states: in a transition, a state may depend only on earlier ones.
//
// # Components
//
// A measurement may be far from linear in the first few states, and is linear in the rest.
// Each Gaussian, or component, has a mean of its own, and its own columns for those first
// states. The later columns are the covariance of the linear states, given the first.
// That is the same in every component, so it is held and updated once. With n states, m of
// them first, K components cost n² + K·m·n and not K·n².
//
// Where components would each change the shared columns in another way, the heaviest
// one's change is made. With one component the filter is exact.
package kalman
