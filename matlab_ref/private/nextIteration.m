function run = nextIteration(run)
%NEXTITERATION  Count one more iteration, or set status 3 if a limit forbids it.
%   run = nextIteration(run)

if run.iters >= run.opts.maxit
    run.status = 3;
    run.message = 'Reached maxit; the bounds are the best so far.';
elseif toc(run.clock) >= run.opts.max_time
    run.status = 3;
    run.message = 'Reached max_time; the bounds are the best so far.';
else
    run.iters = run.iters + 1;
end
end
