function value = checkValue(caller, reason, name, value, kind)
%CHECKVALUE  Validate a scalar argument or an option, and give it its plain type.
%   value = checkValue(caller,reason,name,value,kind)
%
%   kind is a cell array of the allowed words, or one of the cases below.

if isa(value, 'string')
    value = char(value);
end
number = (isnumeric(value) || islogical(value)) && isscalar(value);
if number
    value = full(double(value));
end
real_number = number && isreal(value) && ~isnan(value);

if iscell(kind)
    valid = ischar(value) && any(strcmp(value, kind));
    wanted = ['one of ''' strjoin(kind, ''', ''') ''''];
else
    [valid, wanted] = meets(kind, value, number, real_number);
end
if ~valid
    fail(caller, reason, '%s must be %s.', name, wanted);
end
if isequal(kind, 'logical')
    value = logical(value);
end
end

function [valid, wanted] = meets(kind, value, number, real_number)
switch kind
    case 'logical'
        valid = real_number && (value == 0 || value == 1);
        wanted = 'true or false';
    case 'fraction'
        valid = real_number && value > 0 && value < 1;
        wanted = 'a number strictly between 0 and 1';
    case 'positive'
        valid = real_number && value > 0 && isfinite(value);
        wanted = 'a finite positive number';
    case 'nonnegative'
        valid = real_number && value >= 0 && isfinite(value);
        wanted = 'a finite number, 0 or more';
    case 'duration'
        valid = real_number && value >= 0;
        wanted = 'a number of seconds, or Inf';
    case 'count'
        valid = real_number && value >= 0 && value == round(value);
        wanted = 'a whole number, 0 or more';
    case 'point'
        valid = number && isfinite(value);
        wanted = 'one finite point of the complex plane';
    case 'matrix'
        valid = isnumeric(value) || islogical(value);
        wanted = 'a numeric matrix';
    case 'orientation'
        valid = (ischar(value) && any(strcmp(value, {'horizontal', 'vertical'}))) ...
            || (real_number && abs(value) <= pi/2);
        wanted = '''horizontal'', ''vertical'' or an angle in [-pi/2, pi/2]';
    case 'precision'
        valid = (ischar(value) && any(strcmp(value, {'auto', 'double'}))) ...
            || (real_number && value > 0 && value == round(value));
        wanted = '''auto'', ''double'' or a number of bits';
    case 'norm'
        valid = isequal(value, 'inf') || (real_number && any(value == [1, 2, Inf]));
        wanted = '2, 1 or Inf';
    otherwise
        valid = true;
        wanted = 'anything';
end
end
