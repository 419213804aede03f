function reply = rostapyCall(folder, name, count, has_opts, varargin)
%ROSTAPYCALL  Call the function name of a folder, with as many of count outputs as it has.
%
%   folder is given as bytes, since MAT files do not carry all text intact. It is entered,
%   not added to the path: addpath splits a name at the path separator, and the current
%   folder comes before everything else. If has_opts, the last argument is left out for a
%   function that has no room for it.

reply = struct('failed', false, 'error', '', 'took_opts', has_opts, 'warning', '');
home = pwd();
lastwarn('');
try
    cd(char(folder));
    if has_opts && nargin(name) == numel(varargin) - 1
        varargin(end) = [];
        reply.took_opts = false;
    end
    reply.outputs = outputsOf(name, count, varargin);
    reply.warning = lastwarn();
catch problem
    reply.failed = true;
    reply.error = [problem.message, place(problem)];
end
cd(home);
reply = plain(reply);
end

function outputs = outputsOf(name, count, given)
if nargout(name) >= 0
    count = max(1, min(count, nargout(name)));
end
outputs = cell(1, count);
try
    [outputs{:}] = feval(name, given{:});
catch problem
    if count == 1 || ~lacksOutput(name, problem.message)
        rethrow(problem);
    end
    outputs = outputsOf(name, count - 1, given);
end
end

function lacks = lacksOutput(name, message)
% Octave words an output that was declared but never set like any undefined variable.
header = regexp(fileread([name '.m']), '^\s*function\s*\[[^\]]*', 'match', 'once', 'lineanchors');
undefined = regexp(message, '(?<=^'')\w+(?='' undefined)', 'match', 'once');
lacks = any(strcmp(undefined, regexp(header, '\w+', 'match'))) ...
    || ~isempty(regexp(message, 'undefined in return list|too many outputs', 'once'));
end

function text = place(problem)
% The errors of matlab_ref name their function, and all come from the same line.
text = '';
is_ours = strncmp(problem.identifier, 'rostapy:', 8);
if ~is_ours && ~isempty(problem.stack) && isempty(strfind(problem.stack(1).file, mfilename()))
    text = sprintf(' (in %s, line %d)', problem.stack(1).name, problem.stack(1).line);
end
end

function value = plain(value)
% Only what oct2py carries back unharmed: doubles, logicals, cells and scalar structs.
if ischar(value)
    value = struct('rostapy_bytes', double(reshape(value.', 1, [])));
elseif isnumeric(value)
    value = double(full(value));
elseif islogical(value)
    value = full(value);
elseif iscell(value)
    value = cellfun(@plain, reshape(value, 1, []), 'UniformOutput', false);
elseif isstruct(value) && ~isscalar(value)
    value = plain(num2cell(value));
elseif isstruct(value)
    value = plainFields(value);
else
    value = plain(['<' class(value) '>']);
end
end

function kept = plainFields(value)
kept = [];
for name = reshape(fieldnames(value), 1, [])
    if isvarname(name{1})
        kept.(name{1}) = plain(value.(name{1}));
    end
end
end
