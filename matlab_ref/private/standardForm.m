function [A, basis, assumes] = standardForm(caller, A, opts)
%STANDARDFORM  Absorb opts.E and opts.weight into the matrix.
%   [A,basis,assumes] = standardForm(caller,A,opts)
%
%   The columns of basis span the consistent states and are orthonormal in the
%   weight. With x = basis*y, the system E x' = A x in the weighted norm is
%   y' = A y, with the A returned, in the 2-norm. assumes is for info.assumes.

A = checkSquare(caller, A, opts.max_order);
n = size(A, 1);
basis = eye(n);
if ~isempty(opts.E)
    [basis, A] = consistentStates(caller, A, checkMatrix(caller, 'E', opts.E, n, n));
end
assumes = '';
if size(A, 1) < n
    assumes = 'Eigenvalues of the pencil within rounding of infinity are infinite.';
end
if ~isempty(opts.weight)
    F = weightFactor(caller, opts.weight, basis);
    A = F * A / F;
    basis = basis / F;
end
end

function F = weightFactor(caller, W, X)
% The triangular F with F'*F = X'*W*X.
[n, order] = size(X);
if isvector(W) && numel(W) == n
    W = diag(W);
end
W = checkMatrix(caller, 'weight', W, n, n);
noise = 10 * n * eps * norm(W, 1);
if norm(W - W', 1) > sqrt(eps) * norm(W, 1) || min(eig(hermitianPart(W))) < -noise
    fail(caller, 'badWeight', 'weight must be Hermitian and positive semidefinite.');
end
gram = hermitianPart(X' * W * X);
[F, vanishes] = chol(gram);
% A computed X has rounding in the directions that W does see.
if vanishes || (order < n && min(eig(gram)) <= noise)
    fail(caller, 'badWeight', ['weight vanishes on a consistent state; it must be ' ...
        'positive definite on them.']);
end
end

function H = hermitianPart(M)
H = (M + M') / 2;
end
