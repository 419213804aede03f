function opts = parseOptions(caller, given)
%PARSEOPTIONS  Validate a struct of options and fill in the defaults.
%   opts = parseOptions(caller)
%   opts = parseOptions(caller,given)
%
%   A field of another function is ignored, so that one struct can serve all
%   of them. A near miss is an error, and any other field gives a warning.

tables = optionTables();
own = tables.(caller);
opts = cell2struct(own(:, 2), own(:, 1), 1);
if nargin < 2 || isempty(given)
    return
end
if ~isstruct(given) || ~isscalar(given)
    fail(caller, 'badOptions', 'opts must be one struct, or [].');
end

every_table = struct2cell(tables);
known = vertcat(every_table{:});
names = fieldnames(given);
for k = 1:numel(names)
    name = names{k};
    row = find(strcmp(name, own(:, 1)));
    if isempty(row) && ~any(strcmp(name, known(:, 1)))
        reportUnknown(caller, name, own(:, 1));
    elseif ~isempty(row) && ~isempty(given.(name))
        opts.(name) = checkValue(caller, 'badOption', ['opts.' name], given.(name), own{row, 3});
    end
end
refuseUnsupported(caller, opts);
end

function refuseUnsupported(caller, opts)
% Valid values that only the Python package can honour.
if isfield(opts, 'method') && strcmp(opts.method, 'cells')
    fail(caller, 'unsupportedMethod', ['method ''cells'' is not implemented in the ' ...
        'reference code. Use the default method, or the Python package.']);
end
if isfield(opts, 'horizon') && ~(isequal(opts.horizon, Inf) && isempty(opts.times))
    fail(caller, 'unsupportedTimes', ['the reference code finds the peak over all time ' ...
        'only. Use the Python package for horizon and times.']);
end
if isfield(opts, 'norm') && ~isequal(opts.norm, 2)
    fail(caller, 'unsupportedNorm', ['the reference code has the 2-norm only. Use ' ...
        'the Python package for the norms 1 and Inf.']);
end
if isfield(opts, 'precision') && ~ischar(opts.precision)
    fail(caller, 'unsupportedPrecision', ['the reference code has double precision only. ' ...
        'Use precision ''auto'' or ''double'', or the Python package for more bits.']);
end
if isfield(opts, 'verify') && opts.verify
    fail(caller, 'unsupportedVerify', ['the reference code has no ball arithmetic. Use ' ...
        'the Python package for verify = true.']);
end
if isfield(opts, 'eig_solver') && ~strcmp(opts.eig_solver, 'dense')
    fail(caller, 'unsupportedSolver', ['the reference code has dense pencils only. Use ' ...
        'eig_solver ''dense'', or the Python package for ''%s''.'], opts.eig_solver);
end
end

function reportUnknown(caller, name, fields)
distances = cellfun(@(field) spellingDistance(name, field), fields);
[distance, nearest] = min(distances);
% One slip in four letters, and two at most, still reads as the same word.
if distance <= min(2, floor((numel(name) + 1) / 4))
    fail(caller, 'misspeltOption', 'there is no option ''%s''. Did you mean ''%s''?', ...
        name, fields{nearest});
end
warning(['rostapy:' caller ':unknownOption'], '%s: ignoring the unknown option ''%s''.', ...
    caller, name);
end

function distance = spellingDistance(a, b)
% Edit distance without case and underscores; a shortened word counts as one slip.
a = lower(strrep(a, '_', ''));
b = lower(strrep(b, '_', ''));
row = 0:numel(b);
for j = 1:numel(a)
    above = row;
    row(1) = j;
    for k = 1:numel(b)
        row(k + 1) = min([above(k + 1) + 1, row(k) + 1, above(k) + (a(j) ~= b(k))]);
    end
end
distance = row(end);
shared = min(numel(a), numel(b));
if shared >= 3 && strncmp(a, b, shared)
    distance = min(distance, 1);
end
end
