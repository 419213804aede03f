function run = checkUncontrollable(run, problem)
%CHECKUNCONTROLLABLE  End the run if the distance to uncontrollability is 0 to rounding.
%   run = checkUncontrollable(run,problem)

if ~problem.kreiss && run.best.value <= 10 * size(problem.A, 1) * eps * problem.size
    run.status = 1;
    run.message = 'The pair is uncontrollable to rounding.';
    run.floor = 0;
end
end
