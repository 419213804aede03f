function guard = beginCall()
%BEGINCALL  Reset the work counts and silence the warnings about singular systems.
%   guard = beginCall()
%
%   Solving with zI - A next to an eigenvalue is the whole point here. The
%   warnings come back when guard goes out of scope.

tally('reset');
identifiers = {'MATLAB:singularMatrix', 'MATLAB:nearlySingularMatrix', ...
    'MATLAB:illConditionedMatrix', 'Octave:singular-matrix', ...
    'Octave:nearly-singular-matrix'};
states = cellfun(@(id) warning('off', id), identifiers, 'UniformOutput', false);
guard = onCleanup(@() restore(states));
end

function restore(states)
for k = 1:numel(states)
    warning(states{k}.state, states{k}.identifier);
end
end
