function [M0, M1, N0, N1] = linePencil(problem, level0, level1, t)
%LINEPENCIL  The pencil (M0 + t*M1) - lambda*(N0 + t*N1) of the 1D level-set test.
%   [M0,M1,N0,N1] = linePencil(problem,level0,level1,t)
%
%   level0 + t*level1 is a singular value at [t; s] exactly when i*s, or
%   exp(i*s) in discrete time, is an eigenvalue. One diagonal similarity on
%   all four parts balances the pencil near line t.

A = problem.A;
I = eye(size(A));
O = zeros(size(A));
if problem.discrete
    M0 = [A, level0 * I; O, I];
    M1 = [O, level1 * I; O, I];
    N0 = [I, O; level0 * I, A'];
    N1 = [I, O; level1 * I, O];
else
    if problem.kreiss
        M0 = [A, level0 * I; -level0 * I, -A'];
    else
        M0 = [A, problem.B * problem.B' / level0 - level0 * I; level0 * I, -A'];
    end
    M1 = [-I, level1 * I; -level1 * I, I];
    N0 = [I, O; O, I];
    N1 = [O, O; O, O];
end

weights = abs(M0) + abs(N0) + abs(t) * (abs(M1) + abs(N1));
[T, ~] = balance(weights - diag(diag(weights)), 'noperm');
similarity = (1 ./ diag(T)) * diag(T).';
M0 = M0 .* similarity;
M1 = M1 .* similarity;
N0 = N0 .* similarity;
N1 = N1 .* similarity;
end
