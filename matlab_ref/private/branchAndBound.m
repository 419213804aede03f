function run = branchAndBound(run, problem, seeds, omega, max_lines)
%BRANCHANDBOUND  Split the gaps between lines until their bounds reach the best value.
%   run = branchAndBound(run,problem,seeds,omega,max_lines)
%
%   seeds are the t of the first lines. For the Kreiss constant, omega from
%   numericalRange bounds the tail beyond the last line; otherwise omega is []
%   and the seeds must enclose a global minimizer. Sets run.floor. If
%   max_lines is what stopped it, run.status is 0 and run.open is true.

seeds = unique(seeds);
lines = struct('t', {}, 's', {}, 'sigma', {}, 'floor', {});
run.open = false;
for t = seeds
    [run, line] = addLine(run, problem, [t; run.best.p(2)]);
    if run.status ~= 0
        return
    end
    lines(end + 1) = line; %#ok<AGROW>
end
% bounds(k) holds from line k to the next line, or to the end of the domain.
bounds = arrayfun(@(k) gapBound(problem, lines, k, omega), 1:numel(lines));

while true
    run.floor = min(bounds);
    k = worstOpenGap(run, problem, lines, bounds);
    run.open = ~isempty(k);
    if ~run.open || numel(lines) >= max_lines
        return
    end
    [run, line] = addLine(run, problem, [splitPoint(problem, lines, k); lines(k).s]);
    if run.status ~= 0
        return
    end
    lines = [lines(1:k), line, lines(k+1:end)];
    bounds = [bounds(1:k-1), gapBound(problem, lines, k, omega), ...
        gapBound(problem, lines, k + 1, omega), bounds(k+1:end)];
end
end

function [run, line] = addLine(run, problem, p)
line = [];
run = nextIteration(run);
if run.status ~= 0
    return
end
line = lineMinimum(problem, p, run.tol / 4);
p = [line.t; line.s];
value = line.sigma / levelFactor(problem, line.t);
run = logEvent(run, problem, 'line', p, value, NaN, NaN, 'minimized');
% A line through the best point returns that point, give or take its rounding.
if value * (1 + 4 * max(run.best.rounding, eps)) < run.best.value
    run = descendFrom(run, problem, p);
end
end

function k = worstOpenGap(run, problem, lines, bounds)
% A gap whose bound is already as good as the floors at its ends gains nothing
% from a split: there rounding is the limit.
at_lines = [lines.floor] ./ levelFactor(problem, [lines.t]);
at_ends = min(at_lines, [at_lines(2:end), Inf]);
open = run.best.value ./ bounds - 1 > run.tol ...
    & bounds < at_ends * (1 - max(run.tol / 4, 100 * eps));
bounds(~open) = Inf;
[~, k] = min(bounds);
k = k(any(open));
end

function t = splitPoint(problem, lines, k)
growth = 4;
if k == numel(lines)
    t = growth * lines(k).t;
elseif ~problem.kreiss
    t = (lines(k).t + lines(k + 1).t) / 2;
elseif lines(k).t == 0
    t = lines(k + 1).t / growth;
else
    t = sqrt(lines(k).t * lines(k + 1).t);
end
end

function bound = gapBound(problem, lines, k, omega)
if k < numel(lines)
    bound = chordBound(problem, lines(k), lines(k + 1));
elseif problem.kreiss
    bound = tailBound(lines(k), omega);
else
    bound = lines(k).floor;
end
end

function bound = tailBound(last, omega)
% The concave d(t)^2 - t^2 has slope -2*omega at infinity in both time domains,
% so (d/t)^2 >= 1 - 2*omega*u + c*u^2 with u = 1/t. Also d(t) >= t - omega.
b = last.t;
c = last.floor^2 - b^2 + 2 * omega * b;
bound = last.floor / b;
if c > omega * b
    bound = sqrt(max(0, 1 - omega^2 / c));
end
bound = max(bound, 1 - omega / b);
end
