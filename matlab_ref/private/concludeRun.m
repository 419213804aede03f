function info = concludeRun(run, lower, upper)
%CONCLUDERUN  The fields of info that state the bounds and why the run ended.
%   info = concludeRun(run,lower,upper)
%
%   Statuses 2 and 3 also raise a warning.

certified = upper == lower || upper / lower - 1 <= run.tol;
if certified && any(run.status == [0, 3])
    run.status = 1;
    run.message = 'The bounds agree to the tolerance.';
elseif run.status == 0
    run.status = 2;
    run.message = sprintf('Rounding allows no better bounds than [%.15g, %.15g].', lower, upper);
end
info = struct('lower', lower, 'upper', upper, 'certified', certified, ...
    'halt_status', run.status, 'message', strtrim([run.message ' ' run.remark]), ...
    'assumes', run.assumes, 'iters', run.iters);
if run.status >= 2
    warning(['rostapy:' run.caller ':notConverged'], '%s: %s', run.caller, info.message);
end
end
