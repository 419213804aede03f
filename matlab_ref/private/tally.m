function counts = tally(event)
%TALLY  Count the eigenvalue and singular value problems of the current call.
%   tally('reset')
%   tally('eig_count')
%   tally('svd_count')
%   counts = tally()

persistent totals
if isempty(totals) || (nargin == 1 && strcmp(event, 'reset'))
    totals = struct('eig_count', 0, 'svd_count', 0);
end
if nargin == 1 && isfield(totals, event)
    totals.(event) = totals.(event) + 1;
end
counts = totals;
end
