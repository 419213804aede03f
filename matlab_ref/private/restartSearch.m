function run = restartSearch(run, problem, pairs)
%RESTARTSEARCH  Optimization with restarts, from the local minimizer run.best.
%   run = restartSearch(run,problem,pairs)
%
%   Test just below the best value with ever smaller eta, and restart from any
%   point found. Fixed-distance pairs for the Kreiss constant make this the
%   paper's algorithm with backtracking, and other pairs the one without.

while run.status == 0
    % Half of the tolerance goes to the level, and the rest to eta.
    allowance = 0.499 * run.tol / (1 + run.tol);
    gamma = run.best.value * (1 - min(0.5, max(allowance, 4 * run.best.rounding)));
    p = [];
    for eta = distances(problem, pairs, run.best, gamma, allowance)
        [run, p] = runPairTest(run, problem, pairs, gamma, eta);
        if ~isempty(p) || run.status ~= 0
            break
        end
    end
    if isempty(p)
        return
    end
    run = checkUncontrollable(descendFrom(run, problem, p), problem);
end
end

function etas = distances(problem, pairs, best, gamma, allowance)
% Large distances come first, since their eigenvalues are the accurate ones.
% The bound comes from the distance that the tolerance asks for, or from the
% least that can be trusted, unless that is too large to prove anything.
comfortable_width = 1e-3;
backtracking_factor = 100;

[loss, trusted_eta] = pairGuarantee(problem, pairs, gamma);
wanted = max(allowance * best.value / loss, eps);
proving = max(wanted, min(trusted_eta, gamma / (2 * loss)));
if problem.kreiss && pairs.fixed
    first = best.p(1) / 10;
    etas = first ./ backtracking_factor.^(0:log(first / wanted) / log(backtracking_factor));
else
    etas = comfortable_width * best.value;
end
etas = sort([etas(etas > wanted), proving], 'descend');
end
