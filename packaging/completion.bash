# shellcheck shell=bash
# Completion for cia420. The build appends _cia420_describe, made from the program's option tables.

_cia420_list() {
    "$program" list "$1" 2>/dev/null | awk '/^ *[a-z]/ {print $1}' # headings start with a capital
}

_cia420_buses() {
    local type
    for type in /sys/class/net/*/type; do
        [[ -r $type && $(<"$type") == 280 ]] && basename "${type%/type}" # ARPHRD_CAN
    done
    echo sim:line
    _cia420_list profiles | sed 's/^/sim:/'
}

# The candidates for the value of option $1, whose placeholder is $2. None means file names.
_cia420_values() {
    case $1:$2 in
    --bus:*) _cia420_buses ;;
    --profile:*) _cia420_list profiles ;;
    --device:*) [[ $word == *=* ]] && _cia420_list profiles | awk -v node="${word%%=*}" '{print node "=" $0}' ;;
    --fault:*) _cia420_list faults ;;
    --only:* | --skip:* | --require:*) _cia420_list checks ;;
    *:[a-z]*\|*) tr '|' '\n' <<<"$2" ;;
    esac
}

_cia420_candidates() {
    local option
    for option in "${options[@]}"; do
        if [[ $option == "$previous"=?* ]]; then
            _cia420_values "$previous" "${option#*=}"
            return
        fi
    done
    if [[ $word == -* ]]; then
        printf '%s\n' "${options[@]%%=*}"
    elif [[ $usage == CHECK ]]; then
        _cia420_list checks
    elif [[ $usage == P\ * && $previous == "${words[1]}" ]]; then
        _cia420_list profiles
    elif [[ $usage =~ ^(P\ )?([a-z]+(\|[a-z][a-z-]*)+) ]]; then
        tr '|' '\n' <<<"${BASH_REMATCH[2]}"
    fi
}

_cia420() {
    local program=$1 line=${COMP_LINE:0:COMP_POINT} words word previous usage='' options=() candidate
    # Bash's own words break at the colon of sim:saw and the equals sign of 10=saw, so the line is split here.
    read -ra words <<<"$line"
    [[ $line != *[[:space:]] ]] || words+=("")
    word=${words[-1]} previous=${words[-2]}
    _cia420_describe "$( ((${#words[@]} > 2)) && echo "${words[1]}")"
    COMPREPLY=()
    while read -r candidate; do
        [[ $candidate != "$word"* ]] || COMPREPLY+=("${candidate#"${word%"${word##*[:=]}"}"}")
    done < <(_cia420_candidates)
}

complete -o default -F _cia420 cia420
