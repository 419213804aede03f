function [tau, z, info] = distanceToUncontrollability(A, B, varargin)
%DISTANCETOUNCONTROLLABILITY  The distance from (A,B) to the nearest uncontrollable pair.
%   tau = distanceToUncontrollability(A,B)
%   [tau,z,info] = distanceToUncontrollability(A,B,opts)
%
%   tau is the minimum of smin([A - z*I, B]) over the complex plane, and z is
%   where it is reached. For real A and B, imag(z) >= 0. info is as in
%   kreissConstant, without risk.
%
%   Method 'gu' gives tau within a factor of two, between info.lower and the
%   value info.upper at z. A pair that is uncontrollable to rounding gives a
%   tau of that size, with info.lower = 0.
%
%   Example
%     tau = distanceToUncontrollability([0 1; 0 0], [0; 1])     % sqrt(3)/2
%
%   See also distanceToUncontrollabilityOptions, kreissConstant.

narginchk(2, 3);
caller = 'distanceToUncontrollability';
opts = distanceToUncontrollabilityOptions(varargin{:});
guard = beginCall(); %#ok<NASGU>
run = startRun(caller, opts);
A = checkSquare(caller, A, opts.max_order);
problem = makeProblem(A, false, checkMatrix(caller, 'B', B, size(A, 1), NaN));

start = startingPoint(problem, opts);
if any(strcmp(opts.method, {'bracket', 'restarts'}))
    run = descendFrom(run, problem, start);
else
    run.best = incumbent(problem, start);
end
run = checkUncontrollable(run, problem);
if run.status == 0
    run = search(run, problem);
end
[tau, z, info] = finishRun(run, problem);
if strcmp(opts.method, 'gu') && info.lower > 0
    tau = min(2 * info.lower, tau);
end
end

function p = startingPoint(problem, opts)
% The objective of an uncontrollable pair vanishes at an eigenvalue of A.
if isempty(opts.warm_start)
    tally('eig_count');
    starts = fromPlane(problem, [0; eig(problem.A)]);
else
    starts = fromPlane(problem, opts.warm_start / problem.scale);
end
[~, k] = min(evaluateAt(@objective, problem, starts));
p = starts(:, k);
end

function run = search(run, problem)
switch run.opts.method
    case 'bracket'
        run = bracket(run, problem);
    case 'gu'
        run = halving(run, problem, horizontalPairs(run, problem));
    case 'trisection'
        run = trisection(run, problem, horizontalPairs(run, problem));
    case 'restarts'
        run = restartSearch(run, problem, horizontalPairs(run, problem));
end
end

function pairs = horizontalPairs(run, problem)
pairs = preparePairs(run.caller, problem, run.opts, true);
end

function run = bracket(run, problem)
% Isolated minimizers need about half as many lines; a curve of them needs thousands.
max_lines = 200;
if size(problem.A, 1) > run.opts.max_dense_order
    max_lines = Inf;
end

% A minimizer is u'*A*u for its left singular vector u, so it is in the numerical range.
tally('eig_count');
extent = real(eig((problem.A + problem.A') / 2));
run = branchAndBound(run, problem, [min(extent), run.best.p(1), max(extent)], [], max_lines);
if run.status == 0 && run.open
    run.remark = 'The lines did not close, so the 2D test took over.';
    run = restartSearch(run, problem, horizontalPairs(run, problem));
end
end

function run = halving(run, problem, pairs)
% Gu's method. An empty test with eta = gamma proves tau > gamma/2, and a point
% at or below 2*gamma is already known.
while run.status == 0
    gamma = run.best.value / 2;
    [run, p] = runPairTest(run, problem, pairs, gamma, gamma);
    if isempty(p)
        break
    end
    run.best = incumbent(problem, p);
    run = checkUncontrollable(run, problem);
end
if run.status == 0 && run.floor > 0
    run.status = 1;
    run.message = 'tau is right within a factor of two.';
end
end
