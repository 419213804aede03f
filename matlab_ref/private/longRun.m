function tail = longRun(problem, spectrum, tol)
%LONGRUN  What the propagator expm(t*A), or A^t, does at late times.
%   tail = longRun(problem,spectrum,tol)
%
%   It is the sum of a persistent part, from the boundary eigenvalues, and a
%   part that decays. tail has the fields
%     Q           the projector on the part that decays
%     period      of the norm of the persistent part: 0 if constant, Inf if none
%     limit       a value that this norm returns to for ever
%     time        one time with that value
%     at_limit    the persistent part at that time
%     ceiling     an upper bound on this norm
%     envelope    a decreasing function of t above the norm of the decaying part

n = size(problem.A, 1);
P = cat(3, zeros(n, n, 0), spectrum.projectors{:});
frequencies = spectrum.boundary(2, :);
tail.Q = eye(n) - sum(P, 3);
tail.period = commonPeriod(frequencies, problem.discrete);
tail.envelope = modalEnvelope(problem, tail.Q, tol);

persistent_part = @(t) sum(bsxfun(@times, P, reshape(exp(1i * frequencies * t), 1, 1, [])), 3);
t = highestTime(@(t) norm(persistent_part(t)), frequencies, tail.period, problem.discrete);
tail.time = t;
tail.at_limit = persistent_part(t);
tail.limit = norm(tail.at_limit);
tail.ceiling = tail.limit;
if tail.period > 0
    tail.ceiling = anyPhaseBound(spectrum.projectors);
end
end

function period = commonPeriod(frequencies, discrete_time)
% A common phase factor does not change a norm, so differences are what count.
max_multiple = 1000;
phase_tolerance = 1e-11;
period = 0;
if numel(frequencies) < 2
    return
end
turns = (frequencies(2:end) - frequencies(1)) / (2 * pi);
periods = (1:max_multiple)';
if ~discrete_time
    periods = periods / min(abs(turns));
end
phases = periods * turns;
period = min([Inf; periods(all(abs(phases - round(phases)) <= phase_tolerance, 2))]);
end

function t = highestTime(f, frequencies, period, discrete_time)
% Any time gives a valid lower bound, so a grid and a local search will do.
samples = 1000;
t = 0;
if period == 0
    return
end
step = 1;
if ~discrete_time
    step = min(period / samples, 0.5 / (max(frequencies) - min(frequencies)));
end
times = step * (0:min(samples, period / step));
[~, k] = max(arrayfun(f, times));
t = times(k);
if ~discrete_time
    t = fminbnd(@(s) -f(s), max(0, t - step), t + step, optimset('TolX', 1e-8 * step));
end
end

function bound = anyPhaseBound(projectors)
% With P_j = X_j*Y_j', every sum of c_j*P_j with abs(c_j) = 1 is X*diag(c)*Y'.
X = [];
Y = [];
for k = 1:numel(projectors)
    [U, S, V] = svd(projectors{k});
    X = [X, U * sqrt(S)]; %#ok<AGROW>
    Y = [Y, V * sqrt(S)]; %#ok<AGROW>
end
bound = min(norm(X) * norm(Y), sum(cellfun(@norm, projectors)));
end

function envelope = modalEnvelope(problem, Q, tol)
% The triangle inequality over the eigenvectors, if they are accurate enough to believe.
[T, A] = balance(problem.A, 'noperm');
[V, D] = eig(A);
inaccuracy = size(A, 1) * eps * cond(V);
if ~(inaccuracy <= tol)
    envelope = @(t) Inf;
    return
end
weights = (1 + tol) * sqrt(sum(abs(T * V).^2, 1) .* sum(abs(V \ (T \ Q)).^2, 2)');
points = fromPlane(problem, diag(D));
rates = points(1, :);
if problem.discrete
    rates = log1p(rates);
end
envelope = @(t) sum(weights .* exp(min(rates, 0) * t));
end
