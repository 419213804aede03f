function [peak, t, info] = transientGrowth(A, varargin)
%TRANSIENTGROWTH  The supremum of norm(expm(t*A)) over t >= 0, or of norm(A^t).
%   peak = transientGrowth(A)
%   [peak,t,info] = transientGrowth(A,opts)
%
%   t is the time of the peak. Without growth, peak = 1 and t = 0. If the
%   supremum is reached only in the limit, t = Inf. If A is unstable or has a
%   defective eigenvalue on the boundary, peak = Inf and t = Inf.
%
%   The search runs to a horizon beyond which the curve provably stays below
%   the peak. In continuous time it then splits the gaps between samples until
%   a bound on the curvature leaves no room for a higher value.
%
%   info has the fields lower, upper, certified, halt_status, message and assumes of
%   kreissConstant, and
%     iters          samples after time 0
%     initial_state  a state of norm 1 that grows the most; [] if peak = Inf
%     times, norms   the samples, in the order of time
%
%   Example
%     [peak,t] = transientGrowth([-1 10; 0 -1])
%
%   See also transientGrowthOptions, kreissConstant.

narginchk(1, 2);
caller = 'transientGrowth';
opts = transientGrowthOptions(varargin{:});
guard = beginCall(); %#ok<NASGU>
run = startRun(caller, opts);
[A, basis, assumes] = standardForm(caller, A, opts);
problem = makeProblem(A, opts.discrete_time);
spectrum = classifySpectrum(problem);
run.assumes = strtrim([assumes ' ' spectrum.assumes]);

curve = struct('times', 0, 'norms', 1, 'upper', 1);
if ~isempty(spectrum.unbounded)
    run.status = -1;
    run.message = explainUnbounded(caller, problem, spectrum);
    [peak, t, worst, curve.upper] = deal(Inf, Inf, [], Inf);
elseif isContraction(problem)
    run.status = 1;
    run.message = 'No state grows at time 0, so none ever does.';
    [peak, t, worst] = deal(1, 0, leadingVector(eye(size(A))));
else
    if ~isempty(spectrum.boundary)
        run.tol = opts.boundary_tol;
    end
    tail = longRun(problem, spectrum, run.tol);
    if problem.discrete
        [run, curve] = powerCurve(run, problem, tail);
    else
        [run, curve] = exponentialCurve(run, problem, tail);
    end
    [peak, t, worst] = highest(problem, curve, tail);
end

t = t / problem.scale;
info = concludeRun(run, peak, max(peak, curve.upper));
info.initial_state = worst;
if ~isempty(worst)
    info.initial_state = basis * worst;
end
info.times = curve.times(:) / problem.scale;
info.norms = curve.norms(:);
end

function contraction = isContraction(problem)
if problem.discrete
    contraction = norm(problem.A) <= 1 + 4 * size(problem.A, 1) * eps;
else
    contraction = numericalRange(problem) <= 0;
end
end

function [peak, t, worst] = highest(problem, curve, tail)
% A sample within this of the limit differs from it by rounding alone.
noise = 1e-11;
[peak, k] = max(curve.norms);
t = curve.times(k);
if problem.discrete || tail.period > 0
    % Powers and undamped oscillations can reach the limit in finite time.
    in_limit = peak < tail.limit * (1 - noise);
else
    in_limit = peak <= tail.limit * (1 + noise);
end
if in_limit
    [peak, t, X] = deal(tail.limit, Inf, tail.at_limit);
elseif problem.discrete
    X = problem.A^t;
else
    X = propagator(problem.A, t);
end
worst = leadingVector(X);
end

function v = leadingVector(X)
[~, ~, V] = svd(X);
v = V(:, 1);
end
