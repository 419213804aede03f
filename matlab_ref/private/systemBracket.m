function run = systemBracket(run, problem, spectrum, warm)
%SYSTEMBRACKET  The Kreiss system norm by branch and bound over lines or circles.
%   run = systemBracket(run,problem,spectrum,warm)
%
%   With F(z) = C*inv(z*I - A)*B, each line gives the supremum of norm(F) on it.
%   Hadamard's theorem bounds t*norm(F) between two lines, the Laurent series of
%   F beyond the last, and the partial fractions of F next to eigenvalues on the
%   boundary. As everywhere, run holds the inverses of values and bounds.

run.best.value = 1 / norm(problem.C * problem.B);
[run, t_min, strip_floor] = boundaryStrip(run, problem, spectrum);
% A stable eigenvalue raises a peak near its mirror image.
starts = [warm, diag([-1, 1]) * spectrum.stable, [problem.size; 1]];
[~, k] = max(arrayfun(@(j) kreissGain(problem, starts(:, j)), 1:size(starts, 2)));
run = climbFrom(run, problem, starts(:, k), 0);

lines = [];
for t = [t_min, 2 * problem.size]
    [run, line] = addLine(run, problem, [t; starts(2, k)]);
    if run.status ~= 0
        return
    end
    lines = [lines, line]; %#ok<AGROW>
end
% bounds(k) holds from line k to the next line, or to infinity.
bounds = [gapBound(problem, lines, 1), gapBound(problem, lines, 2)];

while true
    run.floor = min([bounds, strip_floor]);
    k = worstOpenGap(run, lines, bounds);
    if isempty(k)
        return
    end
    [run, line] = addLine(run, problem, [splitPoint(lines, k); lines(k).s]);
    if run.status ~= 0
        return
    end
    lines = [lines(1:k), line, lines(k+1:end)];
    bounds = [bounds(1:k-1), gapBound(problem, lines, k), gapBound(problem, lines, k + 1), ...
        bounds(k+1:end)];
end
end

function value = kreissGain(problem, p)
value = p(1) * transferGain(problem, p);
end

function [run, line] = addLine(run, problem, p)
line = [];
run = nextIteration(run);
if run.status ~= 0
    return
end
line = lineGain(problem, p, run.tol / 4);
p = [line.t; line.s];
run = logEvent(run, problem, 'line', p, 1 / (line.t * line.gain), NaN, NaN, 'maximized');
run = climbFrom(run, problem, p, line.rounding);
end

function run = climbFrom(run, problem, p, rounding)
% A simplex search, if p beats the best value. That value is at least the limits at
% infinity and on the boundary, so the search cannot drift to either.
if ~(kreissGain(problem, p) * run.best.value > 1 + 4 * max(rounding, eps))
    return
end
% A peak is about as wide as its distance from the boundary.
width = p(1) / (1 + problem.discrete * p(1));
place = @(u) [p(1) * exp(u(1) / 4); p(2) + width * u(2) / 4];
settings = optimset('Display', 'off', 'TolX', 1e-7, 'TolFun', 1e-14, 'MaxFunEvals', 400);
p = place(simplexSearch(@(u) -log(kreissGain(problem, place(u)) + realmin), settings));
run.restarts = run.restarts + (run.iters > 0);
run.best = struct('p', p, 'value', 1 / kreissGain(problem, p), 'rounding', rounding);
run = logEvent(run, problem, 'minimizer', p, run.best.value, NaN, NaN, 'new best');
end

function k = worstOpenGap(run, lines, bounds)
% A gap whose bound is already as good as the floors at its ends gains nothing
% from a split: there rounding is the limit. The last gap ends at infinity.
at_lines = [lines.floor] ./ [lines.t];
at_lines([lines.floor] == 0) = 0;
at_ends = min(at_lines, [at_lines(2:end), run.best.value]);
open = run.best.value ./ bounds - 1 > run.tol ...
    & bounds < at_ends * (1 - max(run.tol / 4, 100 * eps));
bounds(~open) = Inf;
[~, k] = min(bounds);
k = k(any(open));
end

function t = splitPoint(lines, k)
growth = 4;
if k == numel(lines)
    t = growth * lines(k).t;
elseif lines(k).t == 0
    t = lines(k + 1).t / growth;
else
    t = sqrt(lines(k).t * lines(k + 1).t);
end
end

function bound = gapBound(problem, lines, k)
if any([lines(k:min(k + 1, end)).floor] == 0)
    bound = 0;
elseif k < numel(lines)
    bound = hadamardChord(problem, lines(k), lines(k + 1));
else
    bound = 1 / tailCeiling(problem, lines(k));
end
end

function ceiling = tailCeiling(problem, last)
% With w = 1/z, z*F(z) = M0 + w*M1 + a rest of norm at most rest*abs(w)^2. Beyond
% the last line abs(w) <= reach, and reach*norm(A) <= 1/2.
[A, B, C] = deal(problem.A, problem.B, problem.C);
M0 = C * B;
M1 = C * A * B;
limit = norm(M0);
reach = 1 / (last.t + problem.discrete);
rest = norm(C * A * A) * norm(B) / (1 - reach * norm(A));
if problem.discrete
    % The greatest norm of M0 + w*M1 on a circle is convex in the radius r, and is
    % known on the last one. So t*norm(F) <= (1 - r)*(limit + slope*r).
    slope = max((1 / (reach * last.floor) - limit) / reach + 2 * rest * reach, realmin);
    r = min(max((1 - limit / slope) / 2, 0), reach);
    ceiling = (1 - r) * (limit + slope * r);
else
    % t/abs(z) is the cosine of angle(z), and abs(imag(w)) is at most reach times the
    % sine. The norm of M0 + real(w)*M1 is convex, so it is greatest at an end.
    ceiling = hypot(max(limit, norm(M0 + reach * M1)), reach * norm(M1)) + rest * reach^2;
end
end

function [run, t_min, strip_floor] = boundaryStrip(run, problem, spectrum)
% t*norm(F) <= the largest residue + slope*t: all boundary eigenvalues but the nearest
% are half their separation away from z, and the stable part is largest on the boundary.
[t_min, strip_floor] = deal(0, Inf);
if isempty(spectrum.projectors)
    return
end
run.tol = run.opts.boundary_tol;
residues = cellfun(@(P) norm(problem.C * P * problem.B), spectrum.projectors);
[limit, k] = max(residues);
if 1 / limit < run.best.value
    run.best = struct('p', spectrum.boundary(:, k), 'value', 1 / limit, 'rounding', 0);
end

poles = toPlane(problem, spectrum.boundary);
distances = abs(bsxfun(@minus, poles, poles.'));
slope = 2 * sum(residues) / min([Inf; distances(distances > 0)]);
if ~isempty(spectrum.stable)
    % Moving the boundary eigenvalues to -1, or to 0, leaves the stable part as it is.
    P = sum(cat(3, spectrum.projectors{:}), 3);
    stable = problem;
    stable.A = problem.A - problem.A * P - ~problem.discrete * P;
    stable.B = problem.B - P * problem.B;
    edge = lineGain(stable, [0; 0], 0.01);
    if edge.gain > 0
        slope = slope + 1 / edge.floor;
    end
end
known = max(1 / run.best.value, kreissGain(problem, [problem.size; 1]));
ceiling = known * (1 + run.tol / 2);
t_min = min((ceiling - limit) / slope, problem.size);
strip_floor = (t_min > 0) / ceiling;
end
