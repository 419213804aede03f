function [radius, frequency, info] = stabilityRadius(varargin)
%STABILITYRADIUS  The complex stability radius and the H-infinity norm, with bounds.
%   [radius,frequency,info] = stabilityRadius(A)
%   [radius,frequency,info] = stabilityRadius(A,opts)
%   [radius,frequency,info] = stabilityRadius(A,B,C,D,E)
%   [radius,frequency,info] = stabilityRadius(A,B,C,D,E,opts)
%
%   radius is the least norm of a complex Delta for which the feedback
%   u = Delta*y makes E x' = A x + B u, y = C x + D u unstable or ill-posed. It is
%   one over the supremum of norm(C*inv(z*E - A)*B + D) on the stability boundary,
%   which is reached at z = i*frequency, or exp(i*frequency) in discrete time.
%   For a real system frequency >= 0. It is Inf if the supremum is the limit
%   norm(D). Empty matrices are read as in specValSet, and E is invertible.
%
%   If an eigenvalue is not strictly stable, radius = 0, even if B or C hides it,
%   and frequency is that of the eigenvalue. If the transfer function is zero,
%   radius = Inf.
%
%   The method is that of Boyd, Balakrishnan, Bruinsma and Steinbuch: climb to a
%   peak, find where a level just above it is crossed, and climb again from there.
%
%   info has the fields
%     lower, upper     bounds on radius
%     certified        true if upper/lower - 1 <= tol
%     hinf_norm        1/radius
%     Delta            a destabilizing perturbation of norm radius; [] if that is Inf
%     assumes          the nearby matrix for which the bounds hold; '' for A itself
%     halt_status      -1 unstable, 1 converged, 2 stopped by rounding, 3 out of
%                      iterations or time; 2 and 3 also raise a warning
%     message          the outcome, in words
%     iters            level-set tests
%     eig_count, svd_count
%
%   Example
%     radius = stabilityRadius([-1 8; 0 -1])     % sqrt(17) - 4
%
%   See also stabilityRadiusOptions, specValSet, kreissSystemNorm.

guard = beginCall(); %#ok<NASGU>
[system, opts] = readArguments(varargin);
problem = makeProblem(system.A, system.discrete);
spectrum = classifySpectrum(problem);
unstable = [spectrum.unbounded, spectrum.boundary];
info = struct('lower', 0, 'upper', 0, 'certified', true, 'hinf_norm', Inf, ...
    'Delta', zeros(size(system.D')), 'assumes', spectrum.assumes, 'halt_status', -1, ...
    'message', 'A is not strictly stable.', 'iters', 0);
if isempty(unstable)
    system = inUnitsOf(problem, system, spectrum);
    [s, info] = highestPeak(system, info, opts);
    [info.hinf_norm, info.Delta] = deal(1 / info.upper, perturbation(system, s));
    if system.real && s < 0
        [s, info.Delta] = deal(-s, conj(info.Delta));
    end
else
    s = unstable(2, 1);
    if system.real
        s = abs(s);
    end
end
radius = info.upper;
frequency = problem.scale * s;
counts = tally();
info.eig_count = counts.eig_count;
info.svd_count = counts.svd_count;
if info.halt_status > 1
    warning('rostapy:stabilityRadius:notConverged', 'stabilityRadius: %s', info.message);
end
end

function [system, opts] = readArguments(given)
caller = 'stabilityRadius';
if any(numel(given) == [1, 2])
    given = [given(1), {[], [], [], []}, given(2:end)];
elseif ~any(numel(given) == [5, 6])
    fail(caller, 'badCall', 'call it with (A,opts) or (A,B,C,D,E,opts).');
end
opts = stabilityRadiusOptions(given{6:end});
system = checkSystem(caller, given(1:5), opts);
end

function system = inUnitsOf(problem, system, spectrum)
% Neither the units of time nor those of the states change the radius.
[T, system.A] = balance(problem.A, 'noperm');
system.B = T \ system.B / problem.scale;
system.C = system.C * T;
system.poles = toPlane(problem, spectrum.stable);
end

function [s, info] = highestPeak(system, info, opts)
started = tic();
% A transfer function of order n that is not zero cannot vanish at n + 1 points.
poles = fromPlane(system, system.poles);
best = climb(system, [poles(2, :), linspace(0, pi, numel(system.poles) + 1)]);
if ~system.discrete && norm(system.D) > best.gain
    best = response(system, Inf);
end
ceiling = Inf;
if best.gain == 0
    ceiling = 0;
end
while isinf(ceiling) && info.iters < opts.maxit && toc(started) < opts.max_time
    info.iters = info.iters + 1;
    level = best.gain * (1 + max([opts.tol / 2, best.rounding, 4 * eps]));
    positions = crossings(system, level);
    % Just above norm(D), the outermost crossing may be too far out to be computed.
    beyond = 2 * [min(positions), max(positions)];
    found = climb(system, [0, positions, middles(positions, system.discrete), beyond]);
    if found.gain > best.gain
        best = found;
    end
    if best.gain <= level
        ceiling = level;
    end
end
s = best.s;
[info.lower, info.upper] = deal(1 / ceiling, 1 / best.gain);
info.certified = ceiling <= best.gain * (1 + opts.tol);
if info.certified
    [info.halt_status, info.message] = deal(1, 'No frequency has a higher gain.');
elseif isfinite(ceiling)
    [info.halt_status, info.message] = deal(2, 'Rounding allows no better bounds.');
else
    [info.halt_status, info.message] = deal(3, 'Out of iterations or time; no lower bound.');
end
end

function positions = crossings(system, level)
% level is a singular value at z exactly when z is an eigenvalue of this pencil,
% which needs no inverse that a level near norm(D) would spoil. Every eigenvalue
% counts, however far from the boundary: a false crossing costs one singular value.
tally('eig_count');
ratio = sqrt(max(norm(system.C), realmin)) / sqrt(max(norm(system.B), realmin));
A = system.A;
B = system.B * ratio / sqrt(level);
C = system.C / ratio / sqrt(level);
D = system.D / level;
[p, m] = size(D);
n = size(A, 1);
state = [A, zeros(n), B, zeros(n, p)];
costate = [zeros(n), A', zeros(n, m), C'];
ports = [C, zeros(p, n), D, -eye(p); zeros(m, n), B', -eye(m), D'];
I = eye(2 * n, 2 * n + m + p);
if system.discrete
    lambda = eig([state; I(n + 1:end, :); ports], [I(1:n, :); costate; 0 * ports]);
else
    lambda = eig([state; -costate; ports], [I; 0 * ports]);
end
points = fromPlane(system, lambda(isfinite(lambda)));
positions = points(2, :);
end

function best = climb(system, positions)
% From the highest of the positions, walk uphill until the slope changes its sign.
max_doublings = 40;
points = arrayfun(@(s) response(system, s), positions, 'UniformOutput', false);
[~, k] = max(cellfun(@(point) point.gain, points));
best = points{k};
% A peak is about as wide as its distance from the nearest pole.
step = sign(best.slope) * min(abs(toPlane(system, [0; best.s]) - system.poles)) / 8;
from = best;
for doubling = 1:max_doublings * (step ~= 0)
    to = response(system, from.s + step);
    if sign(to.slope) ~= sign(from.slope)
        s = fzero(@(x) slopeAt(system, x), sort([from.s, to.s]), ...
            optimset('TolX', eps * abs(step), 'Display', 'off'));
        top = response(system, s);
        if top.gain >= best.gain
            best = top;
        end
        break
    end
    [from, step] = deal(to, 2 * step);
end
if system.discrete && abs(best.s) > pi
    best.s = angle(exp(1i * best.s));
end
end

function slope = slopeAt(system, s)
point = response(system, s);
slope = point.slope;
end

function point = response(system, s)
% The gain at position s with its singular vectors, its slope in s, and its
% relative error for a change of eps in each entry.
tally('svd_count');
point = struct('s', s, 'slope', 0, 'rounding', 0);
G = system.D;
if isfinite(s)
    z = toPlane(system, [0; s]);
    I = eye(size(system.A));
    M = z * I - system.A;
    states = M \ system.B;
    G = G + system.C * states;
end
[U, S, V] = svd(G);
[point.gain, point.output, point.input] = deal(S(1, 1), U(:, 1), V(:, 1));
if isfinite(s) && point.gain > 0
    x = states * point.input;
    y = point.output' * system.C / M;
    velocity = 1i;
    if system.discrete
        velocity = 1i * z;
    end
    point.slope = -real(velocity * (y * x));
    point.rounding = eps * abs(y) * (abs(z) * I + abs(system.A)) * abs(x) / point.gain;
end
end

function Delta = perturbation(system, s)
% It makes I - Delta*G singular at position s.
point = response(system, s);
Delta = [];
if point.gain > 0
    Delta = point.input * point.output' / point.gain;
end
end
