function [run, curve] = exponentialCurve(run, problem, tail)
%EXPONENTIALCURVE  Samples of norm(expm(t*A)) that leave no room for a higher value.
%   [run,curve] = exponentialCurve(run,problem,tail)
%
%   curve has the fields times, norms and upper, a bound on the supremum.
%
%   With X = expm(t*A), the squared norm is the top eigenvalue of X'*X. On a
%   gap of width h, X'*X exceeds its chord by at most h^2/8 times the most
%   negative eigenvalue of its second derivative, and the top eigenvalue of
%   the chord is largest at an end. Unlike X, X'*X does not see a mode that
%   merely rotates. Each round halves every gap whose bound is too high, and
%   doubles the horizon if the bound on the times after it is.
%
%   See also longRun, tailBounds.

A = problem.A;
omega = numericalRange(problem);
samples = sample(A, 0);
horizon = struct('direct', Inf, 'leak', Inf);
gaps = zeros(1, 0);
while true
    best = max([samples.norm, tail.limit]);
    % The gaps and a periodic tail share the tolerance.
    goal = best * (1 + run.tol / 2);
    times = [samples.t];
    open = find(gaps > goal);
    wanted = (times(open) + times(open + 1)) / 2;
    if horizon.direct > goal && horizon.leak > run.tol / 4
        wanted = [wanted, max(1, 2 * times(end)), tail.time]; %#ok<AGROW>
    end
    [run, fresh] = sampleAll(run, A, setdiff(wanted, times));
    if run.status ~= 0 || isempty(fresh)
        break
    end
    [samples, gaps] = merge(A, omega, samples, gaps, fresh);
    if samples(end).t > times(end)
        horizon = dismissTail(A, tail, samples(end).t, horizon);
    end
end

searched = max([gaps, best]);
upper = min([max(searched, horizon.direct), searched / max(0, 1 - horizon.leak), ...
    tailBounds(tail, 0, eye(size(A)))]);
samples = polish(A, samples);
run.remark = sprintf('Times up to %g were searched; the decay of A bounds the rest.', ...
    samples(end).t / problem.scale);
curve = struct('times', [samples.t], 'norms', [samples.norm], 'upper', upper);
end

function point = sample(A, t)
X = propagator(A, t);
half = X' * (A + A') * (A * X);
point = struct('t', t, 'norm', norm(X), 'curvature', half + half');
end

function [run, fresh] = sampleAll(run, A, times)
fresh = cell(size(times));
for k = 1:numel(times)
    run = nextIteration(run);
    if run.status ~= 0
        break
    end
    fresh{k} = sample(A, times(k));
end
fresh = [fresh{:}];
end

function [samples, gaps] = merge(A, omega, samples, gaps, fresh)
% gaps(k) bounds the curve between samples k and k + 1; those beside a fresh sample change.
is_fresh = [false(size(samples)), true(size(fresh))];
gaps = [gaps, NaN, NaN(size(fresh))];
samples = [samples, fresh];
[~, order] = sort([samples.t]);
samples = samples(order);
gaps = gaps(order(1:end-1));
for k = find(is_fresh(order(1:end-1)) | is_fresh(order(2:end)))
    gaps(k) = gapBound(A, omega, samples(k), samples(k + 1));
end
end

function bound = gapBound(A, omega, left, right)
% At s into the gap the curvature is Y'*left.curvature*Y, with Y = expm(s*A).
% Y is bounded in norm by exp(omega*s), entry by entry by the exponential of a
% nonnegative matrix, and by the supremum itself, should this gap hold it.
h = right.t - left.t;
ends = max(left.norm, right.norm)^2;
sag = h^2 / 8 * max([0; -eig(left.curvature)]);
square = min([Inf, ends + sag * exp(2 * omega * h), ends / max(0, 1 - sag)]);

Y = propagator(abs(A - diag(diag(A))) + diag(max(real(diag(A)), 0)), h);
spread = Y' * abs(left.curvature) * Y;
if all(isfinite(spread(:)))
    square = min(square, ends + h^2 / 8 * norm(spread, 1));
end
bound = sqrt(square);
end

function horizon = dismissTail(A, tail, t, horizon)
horizon.direct = min(horizon.direct, tailBounds(tail, t, propagator(A, t)));
if t > tail.period
    [~, leak] = tailBounds(tail, t - tail.period, propagator(A, t - tail.period));
    horizon.leak = min(horizon.leak, leak);
end
end

function samples = polish(A, samples)
% Move the highest sample to the top of its peak.
[~, k] = max([samples.norm]);
if k == 1 || k == numel(samples)
    return
end
t = fminbnd(@(s) -norm(propagator(A, s)), samples(k - 1).t, samples(k + 1).t, ...
    optimset('TolX', 1e-9 * samples(k).t));
top = sample(A, t);
if top.norm > samples(k).norm
    samples(k) = top;
end
end
