function warm = warmStart(caller, problem, opts)
%WARMSTART  opts.warm_start as a column [t; s]; no column if there is none.
%   warm = warmStart(caller,problem,opts)

warm = fromPlane(problem, opts.warm_start / problem.scale);
if any(warm(1, :) <= 0)
    fail(caller, 'badWarmStart', ['opts.warm_start must lie outside the stable region: ' ...
        'real(z) > 0, or abs(z) > 1 in discrete time.']);
end
end
