function [X, reduced] = consistentStates(caller, A, E)
%CONSISTENTSTATES  The states that solutions of E x' = A x can have, and the flow on them.
%   [X,reduced] = consistentStates(caller,A,E)
%
%   X has orthonormal columns, and A*X = E*X*reduced. For invertible E, X = I.
%
%   M = inv(s*E - A)*E is invertible on the deflating subspace of the finite
%   eigenvalues, and nilpotent on that of the infinite ones. So the range of M^k
%   shrinks until k is the index, and is then the subspace wanted.

n = size(A, 1);
[A, E] = scaleEquations(A, E);
X = eye(n);
noise = 10 * n * eps * norm(E);
image = rangeAbove(E, noise);
if size(image, 2) == n
    reduced = E \ A;
    return
end

[shifted, condition] = regularShift(caller, A, E);
while size(image, 2) < size(X, 2)
    if isempty(image)
        fail(caller, 'noDynamics', ['the pencil z*E - A has no finite eigenvalue, so ' ...
            'x = 0 is the only consistent state.']);
    end
    [X, ~] = qr(shifted \ image, 0);
    % The solve has turned X by up to its condition number times the rounding.
    [image, least] = rangeAbove(E * X, noise * condition);
end
% A wrong rank shows as a value just above the noise, or as a subspace that is not deflating.
margin = 100;
reduced = (E * X) \ (A * X);
if least <= margin * noise * condition ...
        || norm(A * X - E * X * reduced) > sqrt(eps) * (norm(A) + norm(E) * norm(reduced))
    fail(caller, 'doubtfulRank', ['rounding hides how many eigenvalues of z*E - A are ' ...
        'finite. Rescale the states, or eliminate the algebraic equations first.']);
end
end

function [A, E] = scaleEquations(A, E)
% The units of an equation say nothing about rank. Powers of two scale without rounding.
sizes = max(abs(E), [], 2);
algebraic = sizes == 0;
rates = max(abs(A), [], 2);
fastest = max(rates(~algebraic) ./ sizes(~algebraic));
if isempty(fastest) || fastest == 0
    fastest = 1;
end
sizes(algebraic) = rates(algebraic) / fastest;
sizes(sizes == 0) = 1;
scaling = diag(2 .^ -round(log2(sizes)));
A = scaling * A;
E = scaling * E;
end

function [basis, least] = rangeAbove(M, noise)
% The range of M without its singular values up to noise, and the least one that is kept.
[U, S] = svd(M, 0);
values = diag(S);
basis = U(:, values > noise);
least = min(values(values > noise));
end

function [shifted, condition] = regularShift(caller, A, E)
% The best conditioned of a few matrices s*E - A. Real shifts keep a real pencil real.
unit = 1;
if any(A(:)) && any(E(:))
    unit = norm(A, 1) / norm(E, 1);
end
shifts = unit * [exp(-6:2:2), -exp(-5:2:1)];
[condition, k] = min(arrayfun(@(s) cond(s * E - A), shifts));
if ~(condition * size(A, 1) * eps < 1)
    fail(caller, 'singularPencil', ['z*E - A is singular for every z, to rounding, so ' ...
        'the equations do not determine the state.']);
end
shifted = shifts(k) * E - A;
end
