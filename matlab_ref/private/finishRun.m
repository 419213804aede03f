function [value, z, info] = finishRun(run, problem)
%FINISHRUN  The outputs of kreissConstant and distanceToUncontrollability.
%   [value,z,info] = finishRun(run,problem)

value = userValue(problem, run.best.value);
z = userPoint(problem, run.best.p);
bound = userValue(problem, min(run.floor, run.best.value));
info = concludeRun(run, min(value, bound), max(value, bound));
counts = tally();
info.method = run.opts.method;
info.restarts = run.restarts;
info.level_set_tests = run.tests;
info.eig_count = counts.eig_count;
info.svd_count = counts.svd_count;
info.history = run.history;
end
