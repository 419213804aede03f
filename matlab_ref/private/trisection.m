function run = trisection(run, problem, pairs)
%TRISECTION  Shrink an interval around the minimum by a third with each 2D test.
%   run = trisection(run,problem,pairs)
%
%   The upper end is the lowest point that a test has shown. The lower end
%   follows every empty test, while run.floor follows the trusted ones alone.

low = 0;
while run.status == 0 && run.best.value - low > max(run.tol, 100 * eps) * low
    eta = 2 * (run.best.value - low) / 3;
    [run, p] = runPairTest(run, problem, pairs, low + eta, eta);
    if isempty(p)
        low = low + eta / 2;
    else
        run.best = incumbent(problem, p);
        run = checkUncontrollable(run, problem);
        if run.best.value < low
            low = run.floor;
        end
    end
end
end
