function [sigma, grad, hess, rounding] = sigmaMin(problem, p)
%SIGMAMIN  The least singular value of [zI - A, B], with derivatives in p = [t; s].
%   sigma = sigmaMin(problem,p)
%   [sigma,grad,hess,rounding] = sigmaMin(problem,p)
%
%   rounding is the relative change of sigma when z and the entries of the
%   matrices move by one rounding error each.
%
%   A square matrix is inverted first: an LU factorization respects bad
%   scaling, where an SVD loses eps*norm(A)/sigma.

tally('svd_count');
n = size(problem.A, 1);
z = toPlane(problem, p);
M = [z * eye(n) - problem.A, problem.B];
if problem.kreiss
    M = inv(M);
end
if ~all(isfinite(M(:)))
    [sigma, grad, hess, rounding] = deal(0, zeros(2, 1), zeros(2), Inf);
    return
end
if nargout <= 1 && problem.kreiss
    sigma = 1 / norm(M);
    return
end

if problem.kreiss
    [V, S, U] = svd(M);
    values = 1 ./ diag(S);
else
    [U, S, V] = svd(M);
    values = diag(S(:, 1:n));
end
[sigma, j] = min(values);
if nargout > 1
    [grad, hess] = derivatives(problem, p, U' * V(1:n, :), values, j);
    entries = abs([problem.A, problem.B]) + abs(z) * eye(n, size(V, 1));
    rounding = (eps / 2) * (abs(U(:, j))' * entries * abs(V(:, j))) / max(sigma, realmin);
end
end

function [grad, hess] = derivatives(problem, p, C, values, j)
% The paper's second-derivative theorem for [0 M; M' 0], whose eigenvalues are
% plus and minus the singular values, and 0 for each column of B. A change dz
% of z changes M by dz*C in the bases of singular vectors.
if problem.discrete
    direction = exp(1i * p(2));
    dz = direction * [1, 1i * (1 + p(1))];
    d2z = direction * [0, 1i; 1i, -(1 + p(1))];
else
    dz = [1, 1i];
    d2z = zeros(2);
end
n = numel(values);
column = C(:, j) * dz;
row = conj(C(j, :).' * dz);
couplings = [(column + row(1:n, :)) / 2; (column - row(1:n, :)) / 2; row(n+1:end, :) / sqrt(2)];
gaps = values(j) - [values; -values; zeros(size(C, 2) - n, 1)];
% Copies of a repeated singular value move together and do not interact.
distinct = abs(gaps) > 100 * eps * values(j);
couplings = couplings(distinct, :);

grad = real(dz.' * C(j, j));
hess = real(d2z * C(j, j)) + 2 * real(couplings' * diag(1 ./ gaps(distinct)) * couplings);
end
