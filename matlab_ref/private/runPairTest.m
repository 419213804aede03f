function [run, p] = runPairTest(run, problem, pairs, gamma, eta)
%RUNPAIRTEST  One 2D test as an iteration of a method.
%   [run,p] = runPairTest(run,problem,pairs,gamma,eta)
%
%   p is the lowest point found, or []. An empty test at an eta that can be
%   trusted raises run.floor. At a limit no test runs and run.status is 3.

p = [];
run = nextIteration(run);
if run.status ~= 0
    return
end
run.tests = run.tests + 1;
[points, levels] = pairTest(problem, pairs, gamma, eta);
[level, k] = min(levels);
[loss, trusted_eta] = pairGuarantee(problem, pairs, gamma);
if ~isempty(levels)
    p = points(:, k);
    outcome = 'points found';
    if level < run.floor
        % The point refutes an earlier test, so none of them is believed.
        run.floor = 0;
    end
elseif eta >= trusted_eta
    run.floor = max(run.floor, gamma - loss * eta);
    outcome = 'no points';
else
    outcome = 'no points, at an eta too small to trust';
end

if pairs.fixed
    eta = eta * problem.scale;
end
if ~problem.kreiss
    gamma = gamma * problem.scale;
end
run = logEvent(run, problem, 'test', p, level, gamma, eta, outcome);
end
