function run = logEvent(run, problem, kind, p, level, gamma, eta, outcome)
%LOGEVENT  Add an entry to the history, and print it if print_level asks.
%   run = logEvent(run,problem,kind,p,level,gamma,eta,outcome)
%
%   p is [] when the event has no point. gamma and eta are in the caller's units.

entry = struct('kind', kind, 'z', NaN, 'value', NaN, 'gamma', gamma, 'eta', eta, ...
    'outcome', outcome);
if ~isempty(p)
    entry.z = userPoint(problem, p);
    entry.value = userValue(problem, level);
end
run.history{end + 1} = entry;
if run.opts.print_level > 0
    fprintf('%-9s  value %-22.15g z %-26s gamma %-12.6g eta %-9.3g %s\n', kind, ...
        entry.value, num2str(entry.z, 6), gamma, eta, outcome);
end
end
