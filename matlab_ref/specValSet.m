function [eta, loc, info] = specValSet(varargin)
%SPECVALSET  The pseudospectral, or spectral value set, abscissa or radius.
%   [eta,loc,info] = specValSet(A,epsilon)
%   [eta,loc,info] = specValSet(A,epsilon,opts)
%   [eta,loc,info] = specValSet(A,B,C,D,E,epsilon)
%   [eta,loc,info] = specValSet(A,B,C,D,E,epsilon,opts)
%
%   The set holds the z with norm(C*inv(z*E - A)*B + D) >= 1/epsilon. Its
%   rightmost point is eta + i*loc; in discrete time its outermost point is
%   eta*exp(i*loc). For a real system loc >= 0. E is invertible, and
%   0 <= epsilon < 1/norm(D). For a vector of epsilons, eta, loc and info are
%   arrays of its shape.
%
%   [] stands for the identity in E and for zero in D. If D is p by m, an empty
%   B is eye(n,m) and an empty C is eye(p,n); if D is empty, both are eye(n).
%   So D = 0 beside an empty B and C perturbs A(1,1) alone, and gives a warning.
%
%   If no eigenvalue is both controllable and observable, they all count,
%   whatever opts.ignore_unperturbable says: eta is the spectral abscissa or radius.
%
%   The method is criss-cross (Burke, Lewis and Overton 2003), with root
%   finding for the outward searches (Benner and Mitchell 2019). Every part of
%   the set holds an eigenvalue, so once the line through the best point cuts
%   no part of it, that point is the global answer.
%
%   info has the fields
%     iters                  vertical or circular searches
%     eig_count, svd_count
%     hr_problems            outward searches that were considered
%     hr_solves              those that started inside the set and were solved
%     brk_steps, root_steps  their evaluations to bracket a root, and to find it
%     full_steps, n_perts, rand_pushes   0, since this code has no such steps
%     halt_status            1 converged, or 3 out of iterations, with a warning
%     message
%
%   Example
%     eta = specValSet([-1 10; 0 -1], 0.1)     % sqrt(1.01) - 1
%
%   See also specValSetOptions, kreissConstant.

guard = beginCall(); %#ok<NASGU>
[system, epsilons, opts] = readArguments(varargin);
[start, movable] = outermostEigenvalue(system, opts.ignore_unperturbable);
[eta, loc] = deal(zeros(size(epsilons)));
infos = cell(size(epsilons));
for k = 1:numel(epsilons)
    system.epsilon = epsilons(k);
    [eta(k), loc(k), infos{k}] = outermostPoint(system, start, movable, opts);
    tally('reset');
end
info = reshape([infos{:}], size(epsilons));
end

function [eta, loc, info] = outermostPoint(system, best, movable, opts)
info = struct('iters', 0, 'eig_count', 0, 'svd_count', 0, 'brk_steps', 0, 'root_steps', 0, ...
    'full_steps', 0, 'hr_problems', 0, 'hr_solves', 0, 'n_perts', 0, 'rand_pushes', 0, ...
    'halt_status', 1, 'message', 'No part of the set lies beyond this point.');

if ~movable
    info.message = 'No eigenvalue is both controllable and observable, so they all count.';
elseif system.epsilon > 0
    [best, info] = pushOutward(system, [best, fromPlane(system, opts.warm_start)], best, info);
    [best, info] = crissCross(system, best, info, opts);
end

point = userPoint(system, best);
eta = best(1) + system.discrete;
loc = imag(point);
if system.discrete
    loc = angle(point);
end
counts = tally();
info.eig_count = counts.eig_count;
info.svd_count = counts.svd_count;
end

function [system, epsilons, opts] = readArguments(given)
caller = 'specValSet';
if any(numel(given) == [2, 3])
    given = [given(1), {[], [], [], []}, given(2:end)];
elseif ~any(numel(given) == [6, 7])
    fail(caller, 'badCall', 'call it with (A,epsilon,opts) or (A,B,C,D,E,epsilon,opts).');
end
opts = specValSetOptions(given{7:end});
system = checkSystem(caller, given(1:5), opts);
if ~isnumeric(given{6}) || ~isvector(given{6}) || isempty(given{6})
    fail(caller, 'badEpsilon', 'epsilon must be a number, or a vector of numbers.');
end
epsilons = arrayfun(@(value) checkValue(caller, 'badEpsilon', 'epsilon', value, ...
    'nonnegative'), full(given{6}));
if max(epsilons) * norm(system.D) >= 1
    fail(caller, 'badEpsilon', 'epsilon must be below 1/norm(D) = %g.', 1 / norm(system.D));
end
[~, balanced] = balance(system.A, 'noperm');
system.size = max(norm(balanced), realmin / eps);
end

function [p, movable] = outermostEigenvalue(system, perturbable_only)
% movable is false if perturbable eigenvalues were asked for and there are none.
movable = true;
tally('eig_count');
lambda = eig(system.A);
points = fromPlane(system, lambda);
[~, order] = sort(points(1, :), 'descend');
for k = order
    p = points(:, k);
    if ~perturbable_only || isPerturbable(system, lambda(k))
        return
    end
end
p = points(:, order(1));
movable = false;
end

function perturbable = isPerturbable(system, lambda)
% The rank tests of Hautus, or for a multiple eigenvalue that passes them only
% in part, the growth of the transfer function towards a pole.
shifted = (system.A - lambda * eye(size(system.A))) / system.size;
step = sqrt(eps) * system.size;
perturbable = (hasFullRank(shifted, system.B) && hasFullRank(shifted', system.C')) ...
    || gain(system, lambda + step) > 10 * gain(system, lambda + 100 * step);
end

function full_rank = hasFullRank(shifted, B)
tally('svd_count');
full_rank = min(svd([shifted, B / max(norm(B), realmin)])) > 100 * size(B, 1) * eps;
end

function value = gain(system, z)
tally('svd_count');
G = system.C * ((z * eye(size(system.A)) - system.A) \ system.B) + system.D;
value = Inf;
if all(isfinite(G(:)))
    value = norm(G);
end
end

function value = excess(system, p)
% Negative inside the set and positive outside, and bounded everywhere.
product = system.epsilon * gain(system, toPlane(system, p));
value = 2 / (1 + product) - 1;
end

function [best, info] = crissCross(system, best, info, opts)
while info.iters < opts.maxit
    info.iters = info.iters + 1;
    % The line may only touch the set at the best point, where rounding hides the crossing.
    crossings = [lineSearch(system, best(1)), best(2)];
    previous = best(1);
    starts = onLine(previous, middles(crossings, system.discrete));
    [best, info] = pushOutward(system, starts, best, info);
    if best(1) - previous <= opts.tol * abs(previous + system.discrete)
        return
    end
end
info.halt_status = 3;
info.message = 'Reached maxit; eta is a lower bound.';
warning('rostapy:specValSet:notConverged', 'specValSet: %s', info.message);
end

function s = lineSearch(system, t)
% 1/epsilon is a singular value of the transfer function at z exactly when
% [F - zI, G; Q, (F - zI)'] is singular.
[A, B, C, D, epsilon] = deal(system.A, system.B, system.C, system.D, system.epsilon);
R = eye(size(D, 2)) - epsilon^2 * (D' * D);
S = eye(size(D, 1)) - epsilon^2 * (D * D');
F = A + epsilon^2 * B * (R \ D') * C;
G = epsilon * B * (R \ B');
Q = epsilon * C' * (S \ C);
I = eye(size(A));
O = zeros(size(A));
if system.discrete
    s = pencilCrossings([F, G; O, (1 + t) * I], [(1 + t) * I, O; Q, F'], true);
else
    s = pencilCrossings([F - t * I, G; -Q, t * I - F'], [], false);
end
end

function [best, info] = pushOutward(system, starts, best, info)
% From each start that is inside the set, go outward to the boundary.
for p = starts
    info.hr_problems = info.hr_problems + 1;
    f = @(t) excess(system, [t; p(2)]);
    [inside, outside, steps] = bracketRoot(f, p(1), system.size);
    info.brk_steps = info.brk_steps + steps;
    if isempty(inside)
        continue
    end
    [t, ~, ~, output] = fzero(f, [inside, outside], optimset('TolX', 0, 'Display', 'off'));
    info.hr_solves = info.hr_solves + 1;
    info.root_steps = info.root_steps + output.funcCount;
    if t > best(1)
        best = [t; p(2)];
    end
end
end

function [inside, outside, steps] = bracketRoot(f, start, magnitude)
% Octave answers an exactly singular system by least squares, so at an
% eigenvalue f says nothing; the first look is one rounding error further out.
growth = 30;
step = eps * max(abs(start), magnitude);
inside = [];
outside = start + step;
steps = 1;
while f(outside) < 0
    inside = outside;
    step = growth * step;
    outside = start + step;
    steps = steps + 1;
end
end
