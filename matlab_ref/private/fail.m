function fail(caller, reason, template, varargin)
%FAIL  Raise the error rostapy:<caller>:<reason>.
%   fail(caller,reason,template,...)

error(['rostapy:' caller ':' reason], ['%s: ' template], caller, varargin{:});
end
