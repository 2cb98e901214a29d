# The R half of the bridge. Names and values arrive as data, and none is ever parsed.
local(envir = new.env(parent = baseenv()), {
    attach_mizer <- function() {
        problem <- if (!nzchar(system.file(package = "mizer"))) {
            paste("is not installed in", R.version.string, "at", R.home())
        } else tryCatch({
            suppressPackageStartupMessages(library("mizer"))
            NULL
        }, error = function(e) paste0("does not load (", conditionMessage(e), ")"))
        serialize(problem, NULL)
    }

    # Calls one of the functions below, and reports what R would have printed.
    serve <- function(plan, arguments) {
        plan <- unserialize(plan)
        problem <- NULL
        warned <- told <- character()
        value <- tryCatch(withCallingHandlers({
            arguments[plan[[2]]] <- lapply(arguments[plan[[2]]], unserialize)
            do.call(get(plan[[1]]), arguments, quote = TRUE)
        }, warning = function(w) {
            warned <<- union(warned, trimws(conditionMessage(w)))
            tryInvokeRestart("muffleWarning")
        }, message = function(m) {
            if (!inherits(m, "packageStartupMessage")) told <<- union(told, trimws(conditionMessage(m)))
            tryInvokeRestart("muffleMessage")
        }), error = function(e) {
            problem <<- paste0(conditionMessage(e), culprit(e))[1]
            NULL
        })
        list(serialize(list(if (!plan[[3]]) value, problem, warned, told), NULL, xdr = FALSE), value)
    }

    culprit <- function(e) {
        call <- conditionCall(e)
        name <- if (is.call(call) && is.name(call[[1]])) as.character(call[[1]])
        if (length(name) && !name %in% c("eval", "doTryCatch")) paste0(" (in ", name, ")") else ""
    }

    same <- function(value) value

    versions <- function() c(R = format(getRversion()), mizer = format(utils::packageVersion("mizer")))

    # Calls by name, so that R's messages name the function, and from where a user would.
    call_function <- function(name, tags, ...) {
        arguments <- list(...)
        names(arguments) <- tags
        parts <- strsplit(name, ":::?")[[1]]
        if (length(parts) == 2) {
            do.call(get(parts[2], asNamespace(parts[1])), arguments, quote = TRUE, envir = globalenv())
        } else {
            do.call(name, arguments, quote = TRUE, envir = globalenv())
        }
    }

    global_object <- function(name) {
        if (!exists(name, globalenv())) stop("there is no object of that name.", call. = FALSE)
        get(name, globalenv())
    }

    global_assign <- function(name, value) assign(name, value, globalenv())

    # Users' scripts ----

    objects_in <- function(place) as.list(place, all.names = TRUE)

    further_packages <- function() {
        setdiff(.packages(), c("base", "methods", "datasets", "utils", "grDevices", "graphics", "stats", "mizer"))
    }

    # mizer looks functions up by name from the global environment, so that is where a script runs.
    run_script <- function(path, encoding, stock) {
        mizer <- if (isNamespaceLoaded("mizer")) asNamespace("mizer") else emptyenv()
        own <- function() mget(stock, mizer, ifnotfound = list(NULL))
        before <- objects_in(globalenv())
        own_before <- own()
        # With its source kept, a function defined anew differs from the last one even if it reads the same.
        kept <- options(keep.source = TRUE)
        # R shares Python's process, so a script must neither end it nor leave it in another folder.
        folder <- getwd()
        refuse <- function(...) stop("the script calls quit(), which would end Python too. Remove that line.", call. = FALSE)
        attach(list(q = refuse, quit = refuse), name = "pymizer_io", warn.conflicts = FALSE)
        on.exit({
            options(kept)
            setwd(folder)
            detach("pymizer_io")
        })
        source(path, encoding = encoding)
        after <- objects_in(globalenv())
        is_new <- vapply(names(after), function(name) {
            !identical(before[[name]], after[[name]], ignore.srcref = FALSE)
        }, NA)
        offered <- lapply(further_packages(), function(package) {
            names(Filter(is.function, objects_in(as.environment(paste0("package:", package)))))
        })
        lapply(list(names(after)[is_new], names(Filter(is.function, after)), unlist(offered),
                    stock[!mapply(identical, own_before, own())]), as.character)
    }

    # All that users' functions may rest on, for the R of another process.
    packed <- function() list(rev(further_packages()), objects_in(globalenv()))

    unpack <- function(pack) {
        for (package in pack[[1]]) suppressMessages(library(package, character.only = TRUE))
        list2env(pack[[2]], globalenv())
        NULL
    }

    # For each argument, by name, whether it has a default.
    has_defaults <- function(name) {
        vapply(formals(args(get(name, globalenv(), mode = "function"))), function(x) !identical(x, quote(expr = )), NA)
    }

    # Calling a user's function as mizer does ----

    slot_of <- function(object, name) if (isS4(object)) attr(object, name, exact = TRUE) else unclass(object)[[name]]

    # Gives a bare value the labels of `like`, through lists too.
    dressed <- function(value, like) {
        if (is.list(value) && is.list(like)) {
            keys <- if (is.null(names(value))) seq_len(min(length(value), length(like))) else
                intersect(names(value), names(like))
            for (key in keys) value[key] <- list(dressed(value[[key]], like[[key]]))
            if (!is.object(value) && identical(names(value), names(like))) oldClass(value) <- oldClass(like)
        } else if (is.numeric(value) && is.numeric(like) && length(value) == length(like)) {
            attributes(value) <- attributes(like)
        }
        value
    }

    labelled <- function(values, params) {
        by_size <- dimnames(slot_of(params, "initial_n"))
        full <- names(slot_of(params, "initial_n_pp"))
        for (key in names(values)) {
            value <- values[[key]]
            values[key] <- list(switch(key,
                n = , encounter = , feeding_level = , e = , e_repro = , e_growth = , diffusion = ,
                pred_mort = , f_mort = , mort = `dimnames<-`(value, by_size),
                pred_rate = `dimnames<-`(value, list(sp = by_size[[1]], w_prey = full)),
                n_pp = , resource_mort = , resource_rate = , resource_capacity = `names<-`(value, full),
                rdi = , rdd = `names<-`(value, by_size[[1]]),
                effort = `names<-`(value, dimnames(slot_of(params, "catchability"))[[1]]),
                n_other = dressed(value, slot_of(params, "initial_n_other")),
                rates = labelled(value, params),
                value))
        }
        values
    }

    # Each rate as a function that asks Python, for a user's Rates function to call.
    asking_python <- function(rates, keys, bound, ask) {
        Map(function(rate, key) function(params = bound, ...) {
            given <- list(...)
            if (identical(given$species_params, slot_of(params, "species_params"))) given$species_params <- NULL
            question <- list(rate, given, if (!identical(params, bound)) params)
            answer <- unserialize(ask(serialize(question, NULL, xdr = FALSE)))
            if (is.character(answer)) stop(answer, call. = FALSE)
            labelled(`names<-`(list(answer), key), bound)[[1]]
        }, rates, keys)
    }

    call_sourced <- function(name, arguments, params = NULL, plan = NULL, ask = NULL) {
        if (!is.null(params)) {
            arguments <- labelled(arguments, params)
            if (plan$table) arguments$species_params <- slot_of(params, "species_params")
            if (length(plan$rates)) arguments$rates_fns <- asking_python(plan$rates, plan$keys, params, ask)
            arguments <- c(if (plan$first) list(params) else list(params = params), arguments)
        }
        # The arguments go as variables, or a warning would have to spell out the whole model.
        place <- new.env(parent = globalenv())
        variables <- sprintf(".argument%d", seq_along(arguments))
        for (i in seq_along(arguments)) assign(variables[i], arguments[[i]], place)
        plain(eval(as.call(c(as.name(name), `names<-`(lapply(variables, as.name), names(arguments)))), place))
    }

    # mizer reads numbers by position, whatever their labels and class.
    plain <- function(value) {
        if (is.numeric(value) || is.logical(value)) {
            if (length(dim(value)) > 1) array(as.vector(value), dim(value)) else as.vector(value)
        } else if (is.list(value) && !is.data.frame(value)) {
            lapply(value, plain)
        } else {
            value
        }
    }

    # What `validate` asks of mizer ----

    absent_functions <- function(names) names[!vapply(names, exists, NA, asNamespace("mizer"), mode = "function")]

    attach_if_installed <- function(package) require(package, character.only = TRUE, quietly = TRUE)

    methods_offered <- function() {
        offered <- eval(formals(mizer::project)$method)
        if (is.null(offered)) "euler" else sub("second_order", "tr_bdf2", offered)
    }

    loaded_model <- function(object) {
        if (inherits(object, "MizerSim") || identical(c(class(object)), "MizerSim")) {
            object <- slot_of(object, "params")
        }
        # As readParams() does, since not every package registers itself. If this fails, so does the next line.
        if (length(attr(object, "extensions"))) try(mizer::registerExtensions(attr(object, "extensions")), silent = TRUE)
        suppressMessages(mizer::validParams(object))
    }

    # mizer's upgrade turns some old models into ones that it cannot run.
    upgraded_model <- function(object) {
        params <- loaded_model(object)
        if (is.null(comment(slot_of(params, "pred_kernel"))) && anyNA(slot_of(params, "ft_pred_kernel_e"))) {
            stop("its upgrade loses the predation kernel, which makes the rates NA", call. = FALSE)
        }
        for (name in intersect(c("mizerPlanktonMort", "getPlanktonMort"), slot_of(params, "rates_funcs"))) {
            stop("its upgrade still calls ", name, ", which mizer no longer has", call. = FALSE)
        }
        params
    }

    projected <- function(params, times, effort, dt, method) {
        gears <- dimnames(slot_of(params, "catchability"))[[1]]
        effort <- array(effort, c(length(times), length(gears)), list(time = times, gear = gears))
        options <- if (method != "euler") list(method = eval(formals(mizer::project)$method)[methods_offered() == method])
        project <- function(...) mizer::project(params, effort = effort, dt = dt, progress_bar = FALSE, ...)
        suppressMessages(do.call(project, as.list(options)))
    }

    rates_at <- function(sim, index, time) {
        params <- slot_of(sim, "params")
        n <- slot_of(params, "initial_n")
        n[] <- slot_of(sim, "n")[index, , ]
        others <- slot_of(sim, "n_other")
        effort <- slot_of(sim, "effort")
        plain(mizer::getRates(params, n = n, n_pp = slot_of(sim, "n_pp")[index, ],
                              n_other = `names<-`(as.list(others[index, ]), colnames(others)),
                              effort = `names<-`(effort[index, ], colnames(effort)), t = time))
    }

    summaries <- function(sim) {
        # Some extensions add columns for their components.
        biomass <- unclass(mizer::getBiomass(sim))[, seq_len(dim(sim@n)[2]), drop = FALSE]
        plain(list(biomass = biomass, abundance = mizer::getN(sim), ssb = mizer::getSSB(sim),
                   yield = mizer::getYield(sim), yield_gear = mizer::getYieldGear(sim)))
    }

    environment()
})
