function run = startRun(caller, opts)
%STARTRUN  The state that every global method carries.
%   run = startRun(caller,opts)
%
%   The minimum of the objective lies between floor and best.value. status is
%   the halt_status, and stays 0 while the method may go on.

run = struct('caller', caller, 'opts', {opts}, 'clock', tic(), 'tol', opts.tol, ...
    'best', struct('p', [Inf; 0], 'value', Inf, 'rounding', 0), 'floor', 0, ...
    'iters', 0, 'restarts', 0, 'tests', 0, 'history', {{}}, ...
    'status', 0, 'message', '', 'remark', '', 'assumes', '');
end
