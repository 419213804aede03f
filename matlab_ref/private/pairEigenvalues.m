function t = pairEigenvalues(problem, pairs, gamma, eta)
%PAIREIGENVALUES  The finite eigenvalues t of the large pencil of a 2D level-set test.
%   t = pairEigenvalues(problem,pairs,gamma,eta)
%
%   A pair is [t; s] and [t; s] + (offset + t*rate), with offset and rate as
%   complex numbers. Both are at level gamma only if the two line pencils
%   share an eigenvalue, and so only if
%       M W + W Mp' = 0,   or in discrete time   M W Mp' - N W Np' = 0,
%   has a solution W other than 0. Kronecker products turn this into a linear
%   or a quadratic eigenvalue problem in t, of order 4*n^2.

if problem.kreiss
    [M0, M1, N0, N1] = linePencil(problem, 0, gamma, 1);
else
    [M0, M1, N0, N1] = linePencil(problem, gamma, 0, 1);
end
[offset, rate] = displacement(pairs, gamma, eta);
I = eye(size(M0));
Mp0 = M0 + real(offset) * M1 - 1i * imag(offset) * I;
Mp1 = M1 + real(rate) * M1 - 1i * imag(rate) * I;

tally('eig_count');
if problem.discrete
    Np0 = N0 + offset * N1;
    Np1 = N1 + rate * N1;
    Q0 = kron(conj(Mp0), M0) - kron(conj(Np0), N0);
    Q1 = kron(conj(Mp0), M1) + kron(conj(Mp1), M0) - kron(conj(Np0), N1) - kron(conj(Np1), N0);
    Q2 = kron(conj(Mp1), M1) - kron(conj(Np1), N1);
    t = quadraticEigenvalues(Q0, Q1, Q2);
else
    t = eig(kron(I, M0) + kron(conj(Mp0), I), -kron(I, M1) - kron(conj(Mp1), I));
end
t = reshape(t(isfinite(t)), 1, []);
end

function [offset, rate] = displacement(pairs, gamma, eta)
offset = 0;
rate = 0;
if pairs.fixed
    offset = eta * exp(1i * pairs.angle);
elseif pairs.angle == 0
    rate = eta / (1 + gamma);
else
    rate = 1i * eta;
end
end

function t = quadraticEigenvalues(Q0, Q1, Q2)
% The companion linearization. Half the columns of Q2 are zero, and leaving
% their entries out of t*w drops only infinite eigenvalues.
used = any(Q2, 1);
m = size(Q0, 1);
I = eye(m);
O = zeros(nnz(used), m);
t = eig([Q0, O'; O, eye(nnz(used))], [-Q1, -Q2(:, used); I(used, :), O(:, used)]);
end
