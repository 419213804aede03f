function [A, F] = standardForm(caller, A, opts)
%STANDARDFORM  Absorb opts.E and opts.weight into the matrix.
%   [A,F] = standardForm(caller,A,opts)
%
%   With weight = F'*F, the system E x' = A x in the weighted norm is the
%   system with matrix F*inv(E)*A*inv(F) in the 2-norm.

A = checkSquare(caller, A, opts.max_order);
n = size(A, 1);
A = checkMass(caller, opts.E, n) \ A;
F = eye(n);
if isempty(opts.weight)
    return
end
W = checkMatrix(caller, 'weight', opts.weight, n, n);
[F, indefinite] = chol((W + W') / 2);
if indefinite || norm(W - W', 1) > sqrt(eps) * norm(W, 1)
    fail(caller, 'badWeight', 'weight must be Hermitian and positive definite.');
end
A = F * A / F;
end
