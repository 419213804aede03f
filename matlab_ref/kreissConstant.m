function [K, z, info] = kreissConstant(A, varargin)
%KREISSCONSTANT  The Kreiss constant of a matrix, with bounds.
%   K = kreissConstant(A)
%   [K,z,info] = kreissConstant(A,opts)
%
%   K is the supremum of real(z)*norm(inv(z*I - A)) over real(z) > 0, or in
%   discrete time of (abs(z) - 1)*norm(inv(z*I - A)) over abs(z) > 1, and z is
%   where it is reached. For real A, imag(z) >= 0.
%
%   If A is unstable or has a defective eigenvalue on the boundary, K = Inf and
%   z is that eigenvalue. If K is a limit at a boundary eigenvalue, z is that
%   eigenvalue. If K = 1 is reached only at infinity, z = Inf.
%
%   With opts.E, the resolvent is R(z) = inv(z*E - A)*E. If E is singular, K is
%   that of the flow on the consistent states, which are the deflating subspace
%   of the finite eigenvalues. The pencil must be regular, and may have any index.
%
%   info has the fields
%     lower, upper     bounds on K; upper is Inf if none was proved
%     certified        true if upper/lower - 1 <= tol, or boundary_tol if A has
%                      eigenvalues on the boundary
%     assumes          the nearby matrix for which the bounds hold; '' for A itself
%     halt_status      -1 unstable, 1 converged, 2 stopped by rounding, 3 out of
%                      iterations or time; 2 and 3 also raise a warning
%     message          the outcome, in words
%     method           the method that ran: 'bracket' if opts.method is 'auto'
%     risk             the probability that a randomized bound failed; always 0,
%                      because the reference code uses none
%     verified         always false: the reference code has no ball arithmetic
%     forcing,         states of norm 1 in the weight, such that R(z)*forcing is
%     response         norm(R(z))*response, or the limit of that; [] if K = Inf
%     iters            lines minimized, or 2D tests
%     restarts         times that a better local minimizer replaced the best
%     level_set_tests, eig_count, svd_count
%     history          a cell array of structs with the fields kind ('minimizer',
%                      'test' or 'line'), z, value, gamma, eta and outcome
%
%   The bounds are theorems of exact arithmetic, evaluated in floating point.
%   The 2D tests lose accuracy fast as K grows, so the paper's methods often
%   find K to full precision and still prove only a wide bound, or none.
%   'backtracking' ends with halt_status 1 whenever it proves a finite one.
%
%   Example
%     K = kreissConstant([-1 10; 0 -1])     % 2.6
%
%   See also kreissConstantOptions, kreissSystemNorm, levelSetTest, transientGrowth.

narginchk(1, 2);
caller = 'kreissConstant';
opts = kreissConstantOptions(varargin{:});
if strcmp(opts.method, 'auto')
    opts.method = 'bracket';
end
guard = beginCall(); %#ok<NASGU>
run = startRun(caller, opts);
[A, basis, assumes] = standardForm(caller, A, opts);
problem = makeProblem(A, opts.discrete_time);
warm = warmStart(caller, problem, opts);

spectrum = classifySpectrum(problem);
run.assumes = strtrim([assumes ' ' spectrum.assumes]);
if isempty(spectrum.unbounded)
    run = solveBounded(run, problem, spectrum, warm);
else
    run = settle(run, spectrum.unbounded, 0, -1, explainUnbounded(caller, problem, spectrum));
end
[K, z, info] = finishRun(run, problem);
info.risk = 0;
info.verified = false;
[info.forcing, info.response] = optimalVectors(problem, spectrum, z, eye(size(A)), eye(size(A)));
if ~isempty(info.forcing)
    info.forcing = basis * info.forcing;
    info.response = basis * info.response;
end
end

function run = solveBounded(run, problem, spectrum, warm)
[omega, outside] = numericalRange(problem);
if omega <= 0
    places = [spectrum.boundary, [Inf; 0]];
    run = settle(run, places(:, 1), 1, 1, 'The numerical range is in the stable region: K = 1.');
    return
end

% A stable eigenvalue raises a peak near its mirror image.
starts = [outside, diag([-1, 1]) * spectrum.stable];
[~, k] = min(evaluateAt(@objective, problem, starts));
starts = [warm, starts(:, k)];
if strcmp(run.opts.method, 'bracket')
    run = kreissBracket(run, problem, spectrum, omega, starts);
elseif isempty(spectrum.boundary)
    run = paperMethod(run, problem, starts);
else
    fail(run.caller, 'boundaryEigenvalue', ['method ''%s'' needs a strictly stable matrix, ' ...
        'and A has an eigenvalue on the stability boundary. Use method ''bracket''.'], ...
        run.opts.method);
end
end

function run = paperMethod(run, problem, starts)
% The tests need a level below 1, so the default start follows a warm start that fails.
method = run.opts.method;
pairs = preparePairs(run.caller, problem, run.opts, strcmp(method, 'backtracking'));
for k = 1:size(starts, 2)
    if strcmp(method, 'trisection')
        run.best = incumbent(problem, starts(:, k));
    else
        run = descendFrom(run, problem, starts(:, k));
    end
    if run.best.value < 1
        break
    end
end
if pairs.singular
    run.remark = 'A is singular, so the 2D tests prove no bound; method ''bracket'' does.';
end
if strcmp(method, 'trisection')
    run = trisection(run, problem, pairs);
else
    run = restartSearch(run, problem, pairs);
end
if pairs.fixed && run.status == 0 && run.floor > 0
    % Backtracking ends by running out of distances, however wide its bounds are.
    run.status = 1;
    run.message = 'No pair was found down to the least distance.';
end
end
